using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Transports;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Health;

/// <summary>Finds the best endpoint of a member that answers, under the rules of trust, and asks how it is doing.</summary>
internal sealed class Prober(string queue, string user, Password? password, TimeProvider clock)
{
    private readonly SystemTrust system = new(clock);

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
        foreach (var listed in member.Endpoints)
        {
            // Blocking TLS after a changed key was seen must not open the way to a plain connection.
            var distrusted = previous?.Health.KeyChanged == true;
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
            catch (IppException error) when (error.Failure == IppFailure.UntrustedKey)
            {
                return new Probe(
                    MemberHealth.Unavailable(
                        $"has a changed certificate: {error.Message}; to accept it, run \"cups-browsed trust {queue}\""
                    ) with
                    {
                        KeyChanged = true,
                    }
                );
            }
            catch (IppException error)
            {
                first ??= error;
                tlsFailure ??= endpoint.Protocol == Protocol.Ipps ? error.Message : null;
            }
        }

        var health = MemberHealth.Unavailable(first is null ? "has no known address" : Symptom.Describe(first));
        return new Probe(health with { IsDown = first?.Failure != IppFailure.TimedOut });
    }

    private async Task<Probe> OpenAsync(
        Member member,
        Endpoint endpoint,
        ProbeTimeouts timeouts,
        CancellationToken cancel,
        bool verified = false
    )
    {
        var target = endpoint.ToIpp();
        var queues = new SendQueues();
        var client = new IppClient(
            target,
            new IppClientOptions
            {
                ConnectTimeout = timeouts.Connect,

                // Each caller sets its own limit, since a reply to a document may take as long as the printing.
                ReplyTimeout = Timeout.InfiniteTimeSpan,
                AcceptKey = key => member.Accepts(key.Fingerprint) || system.Covers(target, key),
                Credentials = password?.For(member.Id),
                OnConnected = queues.Add,
            }
        );
        var link = new IppLink(client, queues, IppVersion.Parse(endpoint.IppVersion) ?? IppVersion.V20, user, clock);
        try
        {
            return new Probe(
                await JudgeAsync(link, await link.AskStatusAsync(timeouts.Connect + timeouts.Reply, cancel), cancel),
                link
            );
        }
        catch (IppException error) when (error.Failure is IppFailure.Unauthorized or IppFailure.Forbidden)
        {
            // It may still print, and if not, its answer to the job says what it wants.
            return new Probe(MemberHealth.Of(new PrinterStatus()), link);
        }
        catch (Exception error)
        {
            link.Dispose();
            if (error is IppException { Failure: IppFailure.TlsRequired } && endpoint.Protocol == Protocol.Ipp)
            {
                return await OpenAsync(member, endpoint with { Protocol = Protocol.Ipps }, timeouts, cancel);
            }

            if (
                error is IppException { Failure: IppFailure.UntrustedKey }
                && !verified
                && await system.VerifyAsync(target, client.ServerKey!, timeouts.Connect, cancel)
            )
            {
                return await OpenAsync(member, endpoint, timeouts, cancel, verified: true);
            }

            throw;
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
