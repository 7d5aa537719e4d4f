using System.Net;
using CupsBrowsed.Ipp;
using CupsBrowsed.NameLookup;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Health;

/// <summary>
/// Keeps one IPP link with the device that has shown who it is. The link stays at one address, and whenever it needs a
/// new connection, that has to be to the same device: by its TLS key, or else by asking it again just before.
/// </summary>
internal sealed class LinkGuard(Member member, Endpoint endpoint, IdentityCheck identity, TimeProvider clock)
{
    /// <summary>Some printers hang up after each answer, and their host name need not be asked for at every poll.</summary>
    private static readonly TimeSpan PollGrace = TimeSpan.FromSeconds(2);

    private volatile Proof? proof;

    /// <summary>Asks without a user's name, and whatever the key. Empty if it does not say.</summary>
    /// <exception cref="IppException">It takes no connection, or gives no answer.</exception>
    public static async Task<DeviceIdentity> AskWhoAsync(
        Endpoint endpoint,
        IPAddress address,
        TimeSpan limit,
        CancellationToken cancel
    )
    {
        var options = new IppClientOptions
        {
            ConnectTimeout = limit,
            ReplyTimeout = limit,
            AcceptKey = _ => true,
        };
        using var client = new IppClient(endpoint.ToIpp() with { Addresses = [address] }, options);
        var wanted = IppAttribute.Keyword("requested-attributes", DeviceIdentity.AttributeNames);
        var request = IppMessage.Request(IppOperation.GetPrinterAttributes, client.Endpoint.PrinterUri, wanted);
        request.Version = IppVersion.Parse(endpoint.IppVersion) ?? IppVersion.V20;
        try
        {
            return DeviceIdentity.FromIpp((await client.SendAsync(request, cancel)).Attributes(IppGroupTag.Printer));
        }
        catch (IppException error) when (error.Failure is not (IppFailure.Unreachable or IppFailure.TimedOut))
        {
            return new DeviceIdentity();
        }
    }

    /// <summary>The options for the link. A password is kept back until the device is known.</summary>
    public IppClientOptions Guard(IppClientOptions options) =>
        member.Identity is null
            ? options
            : options with
            {
                KeepAddress = true,
                AcceptKey = key => proof is { } known ? key.Fingerprint == known.Key : options.AcceptKey(key),
                Credentials = options.Credentials is { } password ? new GuardedCredentials(password, this) : null,
                BeforeReconnect = (operation, cancel) => CheckAgainAsync(operation, options.ConnectTimeout, cancel),
            };

    /// <summary>Judges the link's first answer.</summary>
    /// <returns>Null if it is the member's; else why not, worded to follow the member's name.</returns>
    public async Task<string?> DoubtAsync(IppClient client, IppMessage? reply, CancellationToken cancel)
    {
        var (address, key) = (client.Address!, client.ServerKey?.Fingerprint);
        var shown = DeviceIdentity.FromIpp(reply?.Attributes(IppGroupTag.Printer) ?? []) with { Key = key };
        var doubt = await identity.DoubtAsync(member, endpoint, address, shown, cancel);
        proof = doubt is null ? new Proof(address, key, clock.GetTimestamp()) : null;
        return doubt;
    }

    private async Task CheckAgainAsync(IppOperation operation, TimeSpan limit, CancellationToken cancel)
    {
        if (proof is not { Key: null } known)
        {
            return;
        }

        var shown = await AskWhoAsync(endpoint, known.Address, limit, cancel);
        var isPoll =
            operation is IppOperation.GetPrinterAttributes or IppOperation.GetJobAttributes or IppOperation.GetJobs;
        var isRecent = clock.GetElapsedTime(known.Time) < PollGrace;
        if (isPoll && isRecent && IdentityCheck.Judge(member, endpoint, shown) == DeviceProof.NeedsHost)
        {
            return;
        }

        if (await identity.DoubtAsync(member, endpoint, known.Address, shown, cancel) is { } doubt)
        {
            throw new IppException(IppFailure.Unreachable, $"it {doubt}");
        }

        proof = known with { Time = clock.GetTimestamp() };
    }

    private sealed record Proof(IPAddress Address, string? Key, long Time);

    private sealed class GuardedCredentials(IIppCredentials password, LinkGuard guard) : IIppCredentials
    {
        public IEnumerable<string> Answer(string challenge, ChallengedRequest target) =>
            guard.proof is null ? [] : password.Answer(challenge, target);
    }
}
