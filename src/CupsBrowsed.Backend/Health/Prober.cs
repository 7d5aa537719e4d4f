using System.Net;
using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Transports;
using CupsBrowsed.Ipp;
using CupsBrowsed.NameLookup;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Health;

/// <summary>Finds the best endpoint of a member that answers, under the rules of trust, and asks how it is doing.</summary>
internal sealed class Prober(string queue, string user, Password? password, TimeProvider clock)
{
    public IdentityCheck Identity { get; } = new(clock);

    private string TrustCommand => $"\"cups-browsed trust {queue}\"";

    /// <param name="member">Whom to ask.</param>
    /// <param name="previous">The last result, whose link is tried first.</param>
    /// <param name="tlsOnly">Speak TLS on its plain IPP ports too.</param>
    /// <param name="timeouts">How long to wait for each endpoint.</param>
    /// <param name="cancel">Abandons the probe.</param>
    public async Task<Probe> ProbeAsync(
        Member member,
        Probe? previous,
        bool tlsOnly,
        ProbeTimeouts timeouts,
        CancellationToken cancel
    )
    {
        if (previous?.Link is { } known && await known.TryGetStatusAsync(timeouts.Reply, cancel) is { } status)
        {
            return previous with { Health = MemberHealth.Of(await CountJobsAsync(known, status, cancel)) };
        }

        IppException? first = null;
        string? tlsFailure = null;
        WrongAnswerException? otherKey = null;
        string? stranger = null;
        var endpoints = new Stack<Endpoint>(member.Endpoints.Reverse());
        while (endpoints.TryPop(out var listed))
        {
            // Blocking TLS after a changed key was seen must not open the way to a plain connection.
            var distrusted = previous?.Health.KeyChanged == true || otherKey is not null;
            var endpoint =
                listed.Protocol == Protocol.Ipp && (distrusted || tlsOnly)
                    ? listed with
                    {
                        Protocol = Protocol.Ipps,
                    }
                    : listed;
            if (distrusted && endpoint.Protocol != Protocol.Ipps)
            {
                continue;
            }

            if (endpoint.Protocol is Protocol.Lpd or Protocol.AppSocket)
            {
                // To these a connection is a job, so only the job itself can find out.
                return new Probe(new MemberHealth(Condition.Idle, "is idle"), Plain: endpoint)
                {
                    TlsFailure = tlsFailure,
                };
            }

            try
            {
                var probe = await OpenAsync(member, endpoint, timeouts, cancel);
                return probe.Link!.Endpoint.Tls ? probe : probe with { TlsFailure = tlsFailure };
            }
            catch (WrongAnswerException wrong)
            {
                // The member may be at another of its addresses, or show its pinned key there.
                var outweighs = wrong.Key is { } key && (otherKey is null || !key.IsForOneAddress);
                otherKey = outweighs ? wrong : otherKey;
                stranger ??= wrong.Key is null ? wrong.Message : null;
                var rest = listed.Addresses.RemoveAll(text =>
                    !IPAddress.TryParse(text, out var one) || one.Equals(wrong.Address)
                );
                if (!rest.IsEmpty && rest.Length < listed.Addresses.Length)
                {
                    endpoints.Push(listed with { Addresses = rest });
                }

                Identity.ReportOtherAnswer(member);
                if (wrong.Key is null)
                {
                    Identity.ReportUnreachable(member, endpoint);
                }
            }
            catch (IppException error)
            {
                first ??= error;
                tlsFailure ??= endpoint.Protocol == Protocol.Ipps ? error.Message : null;

                // Whatever has its old address now may fail in any way.
                Identity.ReportUnreachable(member, endpoint);
            }
        }

        if (otherKey is not null)
        {
            return new Probe(JudgeKey(member, otherKey, first));
        }

        var reason = stranger ?? DescribeFailure(member, first);
        var isDown = stranger is not null || first?.Failure != IppFailure.TimedOut;
        return new Probe(MemberHealth.Unavailable(reason) with { IsDown = isDown });
    }

    private string DescribeFailure(Member member, IppException? error) =>
        error switch
        {
            null => "has no known address",
            { Failure: IppFailure.Tls } when member.PinnedKey is not null =>
                $"{Symptom.Describe(error)}; if it is meant to have no TLS, run {TrustCommand}",
            _ => Symptom.Describe(error),
        };

    /// <summary>
    /// The pinned key is expected at a member's first address. While that is out of reach, a key that was made for
    /// another address alone is no sign of a change.
    /// </summary>
    private MemberHealth JudgeKey(Member member, WrongAnswerException wrong, IppException? failure)
    {
        var key = wrong.Key!;
        var isAtFirstAddress = member.Endpoints.Any(endpoint =>
            wrong.Address.Equals(endpoint.ParseAddresses().FirstOrDefault())
        );
        if (key.IsForOneAddress && !isAtFirstAddress && failure?.Failure == IppFailure.Unreachable)
        {
            return MemberHealth.Unavailable(
                $"is unreachable but at {wrong.Address}, where it has a key for that address alone; "
                    + $"to accept that, run {TrustCommand}"
            );
        }

        var reason =
            $"has a changed certificate: its key {key.Fingerprint} is not trusted; to accept it, run {TrustCommand}";
        return MemberHealth.Unavailable(reason) with { OtherKey = key };
    }

    /// <summary>Another device has another key as a matter of course, which is no reason to raise an alarm.</summary>
    private async Task<WrongAnswerException> ExplainKeyAsync(
        Member member,
        Endpoint endpoint,
        IppClient client,
        ProbeTimeouts timeouts,
        CancellationToken cancel
    )
    {
        var address = client.Address!;
        if (member.Identity is null)
        {
            return new WrongAnswerException(address, client.ServerKey);
        }

        var shown = await LinkGuard.AskWhoAsync(endpoint, address, timeouts.Connect, cancel);
        return await Identity.DoubtAsync(member, endpoint, address, shown, cancel) is { } doubt
            ? new WrongAnswerException(address, null, doubt)
            : new WrongAnswerException(address, client.ServerKey);
    }

    private async Task<Probe> OpenAsync(
        Member member,
        Endpoint endpoint,
        ProbeTimeouts timeouts,
        CancellationToken cancel
    )
    {
        var queues = new SendQueues();
        var guard = new LinkGuard(member, endpoint, Identity, clock);
        var client = new IppClient(
            endpoint.ToIpp(),
            guard.Guard(
                new IppClientOptions
                {
                    ConnectTimeout = timeouts.Connect,

                    // Each caller sets its own limit, since a reply to a document may take as long as the printing.
                    ReplyTimeout = Timeout.InfiniteTimeSpan,
                    AcceptKey = key => member.Accepts(key.Fingerprint) || key.TrustedBySystem,
                    Credentials = password?.For(member.Id),
                    OnConnected = queues.Add,
                }
            )
        );
        var link = new IppLink(client, queues, IppVersion.Parse(endpoint.IppVersion) ?? IppVersion.V20, user, clock);
        try
        {
            var reply = await TryAskAsync(link, timeouts, cancel);
            if (await guard.DoubtAsync(client, reply, cancel) is { } doubt)
            {
                throw new WrongAnswerException(client.Address!, null, doubt);
            }

            // Now that it is known, it may be given the password.
            reply ??= password is null ? null : await TryAskAsync(link, timeouts, cancel);

            // One that does not tell may still print, and if not, its answer to the job says what it wants.
            return new Probe(
                reply is null ? MemberHealth.Of(new PrinterStatus()) : await JudgeAsync(link, reply, cancel),
                link
            );
        }
        catch (Exception error)
        {
            link.Dispose();
            if (error is IppException { Failure: IppFailure.TlsRequired } && endpoint.Protocol == Protocol.Ipp)
            {
                return await OpenAsync(member, endpoint with { Protocol = Protocol.Ipps }, timeouts, cancel);
            }

            if (error is IppException { Failure: IppFailure.UntrustedKey })
            {
                throw await ExplainKeyAsync(member, endpoint, client, timeouts, cancel);
            }

            throw;
        }
    }

    /// <returns>Null if it tells its state only to some.</returns>
    private static async Task<IppMessage?> TryAskAsync(IppLink link, ProbeTimeouts timeouts, CancellationToken cancel)
    {
        try
        {
            return await link.AskStatusAsync(timeouts.Connect + timeouts.Reply, cancel);
        }
        catch (IppException error) when (error.Failure is IppFailure.Unauthorized or IppFailure.Forbidden)
        {
            return null;
        }
    }

    private static async Task<MemberHealth> JudgeAsync(IppLink link, IppMessage reply, CancellationToken cancel) =>
        reply.Status switch
        {
            _ when reply.IsSuccess => MemberHealth.Of(
                await CountJobsAsync(link, PrinterStatus.Parse(reply.Attributes(IppGroupTag.Printer)), cancel)
            ),
            IppStatus.Busy => MemberHealth.Of(new PrinterStatus { State = IppPrinterState.Processing }),
            IppStatus.NotFound or IppStatus.Gone => MemberHealth.Unavailable("no longer has this queue") with
            {
                IsGone = true,
            },
            IppStatus.ServiceUnavailable
            or IppStatus.TemporaryError
            or IppStatus.DeviceError
            or IppStatus.NotAcceptingJobs
            or IppStatus.PrinterIsDeactivated => MemberHealth.Unavailable(
                $"is out of service ({PrinterStatus.Quote(reply.StatusText)})"
            ),

            // A printer that cannot describe itself may print all the same.
            _ => MemberHealth.Of(new PrinterStatus { HasCreateJob = false }),
        };

    private static async Task<PrinterStatus> CountJobsAsync(
        IppLink link,
        PrinterStatus status,
        CancellationToken cancel
    ) =>
        status is { State: IppPrinterState.Processing, QueuedJobs: null }
            ? status with
            {
                QueuedJobs = (await link.TryListJobsAsync(ended: false, cancel))?.Count,
            }
            : status;

    /// <summary>What answers at an address is not the member, or shows a key that the member may not.</summary>
    private sealed class WrongAnswerException(IPAddress address, ServerKey? key, string doubt = "") : Exception(doubt)
    {
        public IPAddress Address => address;

        public ServerKey? Key => key;
    }
}

/// <param name="Health">How the member is doing.</param>
/// <param name="Link">The way to it, if it answered over IPP.</param>
/// <param name="Plain">Or else the LPD or AppSocket endpoint to try.</param>
internal sealed record Probe(MemberHealth Health, IppLink? Link = null, Endpoint? Plain = null)
{
    /// <summary>Why TLS is not used although the member offers it, or null.</summary>
    public string? TlsFailure { get; init; }
}

internal sealed record ProbeTimeouts(TimeSpan Connect, TimeSpan Reply)
{
    /// <summary>Long enough for a printer to wake up.</summary>
    public static ProbeTimeouts Long { get; } = new(TimeSpan.FromSeconds(15), TimeSpan.FromSeconds(60));

    /// <summary>Short enough to notice within seconds that a printer is back.</summary>
    public static ProbeTimeouts Short { get; } = new(TimeSpan.FromSeconds(2), TimeSpan.FromSeconds(1));
}
