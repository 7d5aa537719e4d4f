using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend;

/// <summary>Finds the best endpoint of a member that answers, under the rules of trust, and asks how it is doing.</summary>
internal sealed class Prober(string queue, string user, Password? password, TimeProvider clock)
{
    private readonly SystemTrust system = new(clock);

    /// <param name="member">Whom to ask.</param>
    /// <param name="previous">The last result, whose link is tried first.</param>
    /// <param name="tlsOnly">Speak TLS on its plain IPP ports too.</param>
    /// <param name="patience">How long to wait for each endpoint.</param>
    /// <param name="cancel">Abandons the probe.</param>
    public async Task<Probe> ProbeAsync(
        Member member,
        Probe? previous,
        bool tlsOnly,
        Patience patience,
        CancellationToken cancel
    )
    {
        if (previous?.Link is { } known && await known.TryGetStatusAsync(patience.Reply, cancel) is { } status)
        {
            return previous with { Standing = Standing.Of(await CountJobsAsync(known, status, cancel)) };
        }

        IppException? first = null;
        string? tlsFailure = null;
        foreach (var listed in member.Endpoints)
        {
            // Blocking TLS after a changed key was seen must not open the way to a plain connection.
            var distrusted = previous?.Standing.KeyChanged == true;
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
                return new Probe(new Standing(Condition.Idle, "is idle"), Plain: endpoint) { TlsFailure = tlsFailure };
            }

            try
            {
                var probe = await OpenAsync(member, endpoint, patience, cancel);
                return probe.Link!.Endpoint.Tls ? probe : probe with { TlsFailure = tlsFailure };
            }
            catch (IppException error) when (error.Failure == IppFailure.UntrustedKey)
            {
                return new Probe(
                    Standing.Unavailable(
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

        return new Probe(Standing.Unavailable(first is null ? "has no known address" : Describe(first)));
    }

    public static string Describe(IppException error) =>
        error.Failure switch
        {
            IppFailure.TimedOut => "does not answer",
            IppFailure.Unreachable => $"is unreachable ({error.Message})",
            _ => $"failed ({error.Message})",
        };

    private async Task<Probe> OpenAsync(
        Member member,
        Endpoint endpoint,
        Patience patience,
        CancellationToken cancel,
        bool verified = false
    )
    {
        var target = endpoint.ToIpp();
        var client = new IppClient(
            target,
            new IppClientOptions
            {
                ConnectTimeout = patience.Connect,

                // Each caller sets its own limit, since a reply to a document may take as long as the printing.
                ReplyTimeout = Timeout.InfiniteTimeSpan,
                AcceptKey = key => member.Accepts(key.Fingerprint) || system.Covers(target, key),
                Credentials = password?.For(member.Id),
            }
        );
        var link = new IppLink(client, IppVersion.Parse(endpoint.IppVersion) ?? IppVersion.V20, user, clock);
        try
        {
            return new Probe(
                await JudgeAsync(link, await link.AskStatusAsync(patience.Connect + patience.Reply, cancel), cancel),
                link
            );
        }
        catch (IppException error) when (error.Failure is IppFailure.Unauthorized or IppFailure.Forbidden)
        {
            // It may still print, and if not, its answer to the job says what it wants.
            return new Probe(Standing.Of(new PrinterStatus()), link);
        }
        catch (Exception error)
        {
            link.Dispose();
            if (error is IppException { Failure: IppFailure.TlsRequired } && endpoint.Protocol == Protocol.Ipp)
            {
                return await OpenAsync(member, endpoint with { Protocol = Protocol.Ipps }, patience, cancel);
            }

            if (
                error is IppException { Failure: IppFailure.UntrustedKey }
                && !verified
                && await system.VerifyAsync(target, client.ServerKey!, patience.Connect, cancel)
            )
            {
                return await OpenAsync(member, endpoint, patience, cancel, verified: true);
            }

            throw;
        }
    }

    private static async Task<Standing> JudgeAsync(IppLink link, IppMessage reply, CancellationToken cancel) =>
        reply.Status switch
        {
            _ when reply.IsSuccess => Standing.Of(
                await CountJobsAsync(link, PrinterStatus.Parse(reply.Attributes(IppGroupTag.Printer)), cancel)
            ),
            IppStatus.Busy => Standing.Of(new PrinterStatus { State = IppPrinterState.Processing }),
            IppStatus.NotFound or IppStatus.Gone => Standing.Unavailable("no longer has this queue"),
            IppStatus.ServiceUnavailable
            or IppStatus.TemporaryError
            or IppStatus.DeviceError
            or IppStatus.NotAcceptingJobs
            or IppStatus.PrinterIsDeactivated => Standing.Unavailable(
                $"is out of service ({PrinterStatus.Quote(reply.StatusText)})"
            ),

            // A printer that cannot describe itself may print all the same.
            _ => Standing.Of(new PrinterStatus { HasCreateJob = false }),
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

/// <param name="Standing">How the member is doing.</param>
/// <param name="Link">The way to it, if it answered over IPP.</param>
/// <param name="Plain">Or else the LPD or AppSocket endpoint to try.</param>
internal sealed record Probe(Standing Standing, IppLink? Link = null, Endpoint? Plain = null)
{
    /// <summary>Why TLS is not used although the member offers it, or null.</summary>
    public string? TlsFailure { get; init; }
}

internal sealed record Patience(TimeSpan Connect, TimeSpan Reply)
{
    /// <summary>Long enough for a printer to wake up.</summary>
    public static Patience Long { get; } = new(TimeSpan.FromSeconds(15), TimeSpan.FromSeconds(60));

    /// <summary>Short enough to notice within seconds that a printer is back.</summary>
    public static Patience Short { get; } = new(TimeSpan.FromSeconds(2), TimeSpan.FromSeconds(1));
}
