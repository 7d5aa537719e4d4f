using System.Net.Sockets;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend;

/// <summary>The bare document on a TCP connection, as on port 9100. The printer confirms it by closing its side.</summary>
internal sealed class AppSocketDelivery(Endpoint endpoint, Parcel parcel, TimeProvider clock) : StreamDelivery(endpoint, parcel)
{
    /// <summary>Some printers never close. By then a dead one has failed the connection's keep-alives.</summary>
    public static readonly TimeSpan CloseWait = TimeSpan.FromSeconds(90);

    protected override async Task<Attempt> TransferAsync(Socket socket, CancellationToken cancel)
    {
        // A printer that talks back stops reading when nobody listens.
        var listening = DiscardRepliesAsync(socket, cancel);
        await SendDocumentAsync(socket, cancel);
        socket.Shutdown(SocketShutdown.Send);
        if (await Task.WhenAny(listening, Task.Delay(CloseWait, clock, cancel)) == listening)
        {
            await listening;
        }

        cancel.ThrowIfCancellationRequested();

        // The kernel may still hold data for a printer that is short of paper, and delivers it after an orderly close.
        socket.LingerState = new LingerOption(false, 0);
        return new Attempt.Accepted(null);
    }

    private static async Task DiscardRepliesAsync(Socket socket, CancellationToken cancel)
    {
        var buffer = new byte[4096];
        while (await socket.ReceiveAsync(buffer, cancel) > 0)
        {
        }
    }
}
