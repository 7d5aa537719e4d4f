using System.Net.Sockets;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Transports;

/// <summary>The bare document on a TCP connection, as on port 9100. The printer ends it by a close or a reset.</summary>
internal sealed class AppSocketTransport(Endpoint endpoint, TimeProvider clock) : StreamTransport(endpoint, clock)
{
    private const string HungUp = "closed the connection without taking the job";

    /// <summary>Some printers never close. By then a dead one has failed the connection's keep-alives.</summary>
    private static readonly TimeSpan CloseWait = TimeSpan.FromSeconds(90);

    /// <summary>Once data is sent, a busy printer's hanging up looks like the reset with which others end a job.</summary>
    private static readonly TimeSpan HangUpWait = TimeSpan.FromMilliseconds(250);

    private static readonly TimeSpan Glance = TimeSpan.FromMilliseconds(20);

    private Task<SocketError> closing = Task.FromResult(SocketError.Success);

    protected override async Task GreetAsync(Socket socket, CancellationToken cancel)
    {
        // A printer that talks back stops reading when nobody listens.
        closing = DiscardRepliesAsync(socket);
        await Task.WhenAny(closing, Task.Delay(HangUpWait, Clock, cancel));
        cancel.ThrowIfCancellationRequested();
        if (TcpState.Of(socket).IsClosed)
        {
            throw new RefusedException(HungUp);
        }
    }

    protected override async Task TransferAsync(
        Socket socket,
        OutgoingDocument document,
        Action<PrinterFact> report,
        CancellationToken cancel
    )
    {
        // A printer that has closed its side may still read. If it does not, it resets.
        var closedFirst = closing.IsCompleted;
        await SendDocumentAsync(socket, document, report, cancel);
        EndOutput(socket);

        var state = TcpState.Of(socket);
        while (state.Acknowledged <= document.Data.Position && !state.IsClosed)
        {
            await Task.Delay(Glance, Clock, cancel);
            state = TcpState.Of(socket);
        }

        // A reset after the last byte may overtake its acknowledgement, so only what never left proves a loss.
        if (state.Acknowledged <= document.Data.Position && (closedFirst || state.Unsent > 1))
        {
            throw new RefusedException(HungUp);
        }

        if (!state.IsClosed)
        {
            socket.LingerState = new LingerOption(false, 0);
            report(new PrinterFact.BytesAcknowledged());
        }

        await Task.WhenAny(closing, Task.Delay(CloseWait, Clock, cancel));
        cancel.ThrowIfCancellationRequested();
        if (closing.IsCompleted && await closing is not (SocketError.Success or SocketError.ConnectionReset))
        {
            throw new SocketException((int)await closing);
        }
    }

    private static void EndOutput(Socket socket)
    {
        try
        {
            socket.Shutdown(SocketShutdown.Send);
        }
        catch (SocketException)
        {
            // The printer was quicker, and the connection's state tells the rest.
        }
    }

    /// <returns>How the printer ended its side.</returns>
    private static async Task<SocketError> DiscardRepliesAsync(Socket socket)
    {
        var buffer = new byte[4096];
        try
        {
            while (await socket.ReceiveAsync(buffer) > 0) { }

            return SocketError.Success;
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            return (error as SocketException)?.SocketErrorCode ?? SocketError.OperationAborted;
        }
    }
}
