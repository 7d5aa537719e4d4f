using System.Net.Sockets;

namespace CupsBrowsed.Backend.Transports;

/// <summary>
/// What the kernel still holds for a printer. It takes megabytes at once, so only this shows whether the printer reads.
/// </summary>
internal sealed class SendQueues
{
    private ImmutableList<Socket> sockets = [];

    public long Unsent => sockets.Sum(socket => TcpState.Of(socket).Unsent);

    public void Add(Socket socket) =>
        ImmutableInterlocked.Update(ref sockets, all => all.RemoveAll(old => old.SafeHandle.IsClosed).Add(socket));

    /// <summary>Waits until all has left, or until the printer has answered early.</summary>
    /// <returns>False if the connection broke with bytes unsent.</returns>
    public async Task<bool> DrainAsync(TimeProvider clock, CancellationToken cancel)
    {
        var start = clock.GetTimestamp();
        foreach (var socket in sockets.FindAll(socket => TcpState.Of(socket) is { Unsent: > 0, IsClosed: false }))
        {
            var state = TcpState.Of(socket);
            while (state is { Unsent: > 0, IsClosed: false, HasReply: false })
            {
                var pause = Math.Clamp(clock.GetElapsedTime(start).TotalMilliseconds / 10, 1, 50);
                await Task.Delay(TimeSpan.FromMilliseconds(pause), clock, cancel);
                state = TcpState.Of(socket);
            }

            if (state is { Unsent: > 0, IsClosed: true })
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>An orderly close would let the kernel deliver the rest later.</summary>
    public void DiscardOnClose()
    {
        foreach (var socket in sockets.Where(socket => TcpState.Of(socket).Unsent > 0))
        {
            try
            {
                socket.LingerState = new LingerOption(true, 0);
            }
            catch (Exception error) when (error is SocketException or ObjectDisposedException)
            {
                // It has closed meanwhile.
            }
        }
    }
}

/// <summary>A few fields of Linux's <c>TCP_INFO</c>.</summary>
/// <param name="IsClosed">The connection has ended, in order or not.</param>
/// <param name="Acknowledged">Bytes that the peer has acknowledged, the SYN and the FIN among them.</param>
/// <param name="Unsent">Bytes that have not left this machine.</param>
/// <param name="HasReply">Something has come that nobody has read yet.</param>
internal readonly record struct TcpState(bool IsClosed, long Acknowledged, long Unsent, bool HasReply)
{
    private const int Option = 11;
    private const int Closed = 7;
    private const int AcknowledgedAt = 120;
    private const int UnsentAt = 144;

    public static TcpState Of(Socket socket)
    {
        try
        {
            Span<byte> info = stackalloc byte[UnsentAt + sizeof(uint)];
            socket.GetRawSocketOption((int)SocketOptionLevel.Tcp, Option, info);
            return new TcpState(
                info[0] == Closed,
                BitConverter.ToInt64(info[AcknowledgedAt..]),
                BitConverter.ToUInt32(info[UnsentAt..]),
                socket.Available > 0
            );
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            return new TcpState(IsClosed: true, 0, 0, false);
        }
    }
}
