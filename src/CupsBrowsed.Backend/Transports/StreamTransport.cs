using System.Net;
using System.Net.Sockets;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Transports;

/// <summary>A protocol in which the connection is the job, and nothing can be asked afterwards.</summary>
internal abstract class StreamTransport(Endpoint endpoint, TimeProvider clock) : ITransport
{
    /// <summary>The kernel spaces its own retries ever wider, and would be slow to notice a printer's return.</summary>
    private static readonly TimeSpan ConnectLimit = TimeSpan.FromSeconds(3.5);

    private readonly SendQueues queues = new();

    /// <summary>Without one, all of the endpoint's addresses are taken to be the member's.</summary>
    public MemberLocator? Locator { get; init; }

    public long Unsent => queues.Unsent;

    protected Endpoint Endpoint => endpoint;

    protected TimeProvider Clock => clock;

    public async Task<PrinterFact> SendAsync(
        OutgoingDocument document,
        Action<PrinterFact> report,
        CancellationToken abort
    )
    {
        var hasBegun = false;
        var addresses = Locator is null ? endpoint.ParseAddresses() : await Locator.LocateAsync(abort);
        if (Locator is not null && addresses.IsEmpty)
        {
            Locator.ReportUnreachable();
            return new PrinterFact.Failed(new Symptom(Locator.Doubt));
        }

        try
        {
            using var socket = await ConnectAsync(addresses, abort);

            // Closing now resets the connection, so that a part is not mistaken for the whole.
            socket.LingerState = new LingerOption(true, 0);
            queues.Add(socket);
            await GreetAsync(socket, abort);
            report(new PrinterFact.SendingBegins());
            hasBegun = true;
            await TransferAsync(socket, document, report, abort);
            return new PrinterFact.Confirmed();
        }
        catch (SocketException error)
        {
            if (!hasBegun)
            {
                Locator?.ReportUnreachable();
            }

            var what = hasBegun ? "failed while it received the job" : "is unreachable";
            return new PrinterFact.Failed(new Symptom($"{what} ({error.Message})"));
        }
        catch (RefusedException refusal)
        {
            return new PrinterFact.Failed(new Symptom(refusal.Message) { IsRefusal = true });
        }
    }

    protected virtual void Prepare(Socket socket) { }

    /// <summary>Whatever comes before the job's data.</summary>
    protected abstract Task GreetAsync(Socket socket, CancellationToken cancel);

    /// <summary>Ends when the printer has confirmed the job.</summary>
    protected abstract Task TransferAsync(
        Socket socket,
        OutgoingDocument document,
        Action<PrinterFact> report,
        CancellationToken cancel
    );

    protected async Task SendDocumentAsync(
        Socket socket,
        OutgoingDocument document,
        Action<PrinterFact> report,
        CancellationToken cancel
    )
    {
        document.Data.BeforeEnd = async token =>
        {
            if (!await queues.DrainAsync(clock, token))
            {
                throw new SocketException((int)SocketError.ConnectionReset);
            }

            report(new PrinterFact.SendingEnds());
        };

        var buffer = new byte[64 * 1024];
        while (await document.Data.ReadAsync(buffer, cancel) is > 0 and var count)
        {
            await socket.SendAsync(buffer.AsMemory(0, count), cancel);
        }
    }

    private async Task<Socket> ConnectAsync(ImmutableArray<IPAddress> addresses, CancellationToken cancel)
    {
        using var timeout = new CancellationTokenSource(ConnectLimit, clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, timeout.Token);
        try
        {
            return await TcpRace.ConnectAsync(addresses, endpoint.Port, Prepare, either.Token);
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            throw new SocketException((int)SocketError.TimedOut);
        }
    }

    /// <summary>The printer said no, or cannot have the whole job.</summary>
    protected sealed class RefusedException(string reason) : Exception(reason);
}
