using System.Collections.Concurrent;
using System.Net;
using CupsBrowsed.Backend.Transports;
using CupsBrowsed.NameLookup;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Health;

/// <summary>Makes sure that what has a member's address is that member. A route of an earlier release names nobody.</summary>
internal sealed class IdentityCheck(TimeProvider clock)
{
    /// <summary>A job that waits for hours must not keep the network busy with its questions.</summary>
    private const int LongestPauseSeconds = 8;

    private static readonly TimeSpan HintInterval = TimeSpan.FromSeconds(6);

    private readonly HostCheck hosts = new(HostCheck.LocalLinks, clock);
    private readonly ConcurrentDictionary<string, (int Count, long Time)> failures = [];
    private readonly ConcurrentDictionary<DaemonHint, long> hints = [];

    /// <summary>What the answer of one endpoint proves by itself.</summary>
    public static DeviceProof Judge(Member member, Endpoint endpoint, DeviceIdentity shown) =>
        ExpectedAt(member, endpoint) is { } expected ? shown.Proves(expected) : DeviceProof.Proven;

    /// <summary>Judges an answer, asking for the member's host name where the answer leaves the matter open.</summary>
    /// <returns>Null if it is the member's; else why not, worded to follow the member's name.</returns>
    public async Task<string?> DoubtAsync(
        Member member,
        Endpoint endpoint,
        IPAddress address,
        DeviceIdentity shown,
        CancellationToken cancel
    ) =>
        Judge(member, endpoint, shown) switch
        {
            DeviceProof.Stranger => $"is not at {address}, where another device answers",
            DeviceProof.NeedsUuid => $"is not known to be at {address}, as the answer from there lacks its UUID",
            DeviceProof.NeedsHost when (await ConfirmAsync(member, endpoint, [address], cancel)).IsEmpty => Unconfirmed(
                member,
                address
            ),
            _ => null,
        };

    /// <summary>For LPD and AppSocket, over which a printer can show nothing itself.</summary>
    public MemberLocator? LocatorFor(Member member, Endpoint endpoint) =>
        member.Identity is null
            ? null
            : new MemberLocator(
                cancel => ConfirmAsync(member, endpoint, endpoint.ParseAddresses(), cancel),
                () => ReportUnreachable(member, endpoint),
                Unconfirmed(member, endpoint.ParseAddresses().FirstOrDefault())
            );

    /// <summary>Has the daemon look for the member afresh. It may have a new address, or be gone.</summary>
    public void ReportUnreachable(Member member, Endpoint endpoint)
    {
        if (ExpectedAt(member, endpoint)?.Host is { } host)
        {
            Send(new DaemonHint(DaemonHintKind.Unreachable, host));
        }
    }

    /// <summary>Has the daemon ask for itself. The member may have a key for a new address, or a new UUID.</summary>
    public void ReportOtherAnswer(Member member) => Send(new DaemonHint(DaemonHintKind.OtherAnswer, member.Id));

    private static string Unconfirmed(Member member, IPAddress? address) =>
        $"is not known to be at {address}, as {member.Identity!.Host} does not answer for it there";

    /// <summary>A printer that several sources report has a host name from each.</summary>
    private static DeviceIdentity? ExpectedAt(Member member, Endpoint endpoint) =>
        member.Identity is { } identity && !IPAddress.TryParse(endpoint.Host, out _)
            ? identity with
            {
                Host = endpoint.Host,
            }
            : member.Identity;

    /// <summary>Its TXT record tells it from another device with the same host name.</summary>
    private static DnsName? ServiceOf(Member member, Endpoint endpoint)
    {
        // Over IPP the model is known already, so the record can add only a UUID that the answer lacks.
        var isOfUse = !SpeaksIpp(endpoint) || member is { IsCupsQueue: false, Identity.Uuid: not null };
        return isOfUse && member.Identity?.HostOrigin == HostOrigin.Announced
            ? HostCheck.ServiceOf(member.Name, endpoint.Protocol)
            : null;
    }

    private static bool SpeaksIpp(Endpoint endpoint) => endpoint.Protocol is Protocol.Ipp or Protocol.Ipps;

    private async Task<ImmutableArray<IPAddress>> ConfirmAsync(
        Member member,
        Endpoint endpoint,
        ImmutableArray<IPAddress> addresses,
        CancellationToken cancel
    )
    {
        var key = $"{endpoint.Host} {string.Join(' ', addresses)}";
        var (count, time) = failures.GetValueOrDefault(key);
        var pause =
            count < 2
                ? TimeSpan.Zero
                : TimeSpan.FromSeconds(Math.Min(count, LongestPauseSeconds)) - clock.GetElapsedTime(time);
        if (pause > TimeSpan.Zero)
        {
            return [];
        }

        // Few printers spell their model over IPP as they do in their TXT record.
        var expected = ExpectedAt(member, endpoint)!;
        expected = SpeaksIpp(endpoint) ? expected with { Model = null } : expected;
        var confirmed = await hosts.ConfirmAsync(expected, addresses, ServiceOf(member, endpoint), cancel)
            ?? (SpeaksIpp(endpoint) ? [] : await JustAnnouncedAsync(member, addresses, cancel));
        failures[key] = (confirmed.IsEmpty ? count + 1 : 0, clock.GetTimestamp());
        return confirmed;
    }

    private async Task<ImmutableArray<IPAddress>> JustAnnouncedAsync(
        Member member,
        ImmutableArray<IPAddress> addresses,
        CancellationToken cancel
    )
    {
        var asking = addresses.Select(address => new AnnouncementQuestion(member.Id, address).AskAsync(clock, cancel));
        var answers = await Task.WhenAll(asking);
        return [.. addresses.Where((_, index) => answers[index])];
    }

    private void Send(DaemonHint hint)
    {
        if (!hints.TryGetValue(hint, out var sentAt) || clock.GetElapsedTime(sentAt) >= HintInterval)
        {
            hints[hint] = clock.GetTimestamp();
            hint.Send();
        }
    }
}
