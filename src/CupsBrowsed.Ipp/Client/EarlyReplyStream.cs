using System.Net.Sockets;

namespace CupsBrowsed.Ipp;

/// <summary>
/// A Unix socket on which a failed write does not hide the reply. Where <c>/admin</c> needs a login, cupsd sends its
/// challenge and hangs up without reading the request's body. Without a reply, the read that follows fails.
/// </summary>
internal sealed class EarlyReplyStream(Socket socket) : NetworkStream(socket, ownsSocket: true)
{
    public override async ValueTask WriteAsync(
        ReadOnlyMemory<byte> buffer,
        CancellationToken cancellationToken = default
    )
    {
        try
        {
            await base.WriteAsync(buffer, cancellationToken);
        }
        catch (IOException error)
            when (error.InnerException is SocketException { SocketErrorCode: SocketError.Shutdown })
        {
            // What the server said before it hung up can still be read.
        }
    }
}
