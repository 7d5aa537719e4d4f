using System.Net.Sockets;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend;

/// <summary>The bare document on a TCP connection, as on port 9100. The printer confirms it by closing its side.</summary>
internal sealed class AppSocketDelivery(Endpoint endpoint, Parcel parcel, TimeProvider clock)
    : StreamDelivery(endpoint, parcel)
{
    /// <summary>Some printers never close. By then a dead one has failed the connection's keep-alives.</summary>
    public static readonly TimeSpan CloseWait = TimeSpan.FromSeconds(90);

    private static readonly TimeSpan Glance = TimeSpan.FromMilliseconds(20);

    protected override async Task<Attempt> TransferAsync(Socket socket, CancellationToken cancel)
    {
        // A printer that talks back stops reading when nobody listens.
        var listening = DiscardRepliesAsync(socket, cancel);
        await SendDocumentAsync(socket, cancel);
        socket.Shutdown(SocketShutdown.Send);
        var patience = Task.Delay(CloseWait, clock, cancel);
        if (await Task.WhenAny(listening, patience) == listening)
        {
            await listening;

            // Its close may have crossed our data, and then confirms nothing.
            while (IsInFlight(socket) && !patience.IsCompleted)
            {
                await Task.Delay(Glance, clock, cancel);
            }
        }

        cancel.ThrowIfCancellationRequested();

        // The kernel may still hold data for a printer that is short of paper, and delivers it after an orderly close.
        socket.LingerState = new LingerOption(false, 0);
        return new Attempt.Accepted(null);
    }

    /// <exception cref="StreamDelivery.RefusedException">The connection was reset before the printer had it all.</exception>
    private bool IsInFlight(Socket socket)
    {
        // Linux's TCP_INFO, its state TCP_CLOSE, and the place of tcpi_bytes_acked, which also counts the SYN.
        const int Option = 11,
            Closed = 7,
            BytesAcknowledged = 120;
        Span<byte> info = stackalloc byte[BytesAcknowledged + sizeof(long)];
        socket.GetRawSocketOption((int)SocketOptionLevel.Tcp, Option, info);
        if (BitConverter.ToInt64(info[BytesAcknowledged..]) > BytesSent)
        {
            return false;
        }

        return info[0] == Closed && socket.GetSocketOption(SocketOptionLevel.Socket, SocketOptionName.Error) is not 0
            ? throw new RefusedException("closed the connection without taking the job")
            : info[0] != Closed;
    }

    private static async Task DiscardRepliesAsync(Socket socket, CancellationToken cancel)
    {
        var buffer = new byte[4096];
        while (await socket.ReceiveAsync(buffer, cancel) > 0) { }
    }
}
