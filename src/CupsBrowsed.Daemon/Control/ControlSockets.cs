using System.Net.Sockets;
using System.Text;

namespace CupsBrowsed.Daemon.Control;

/// <summary>Where commands reach the daemon. A request is one line, and each reply is one line of JSON.</summary>
internal static class ControlSockets
{
    /// <summary>Open to every local user, and changes nothing.</summary>
    public const string Status = DaemonHint.SocketName;

    /// <summary>For root and CUPS's admin group.</summary>
    public const string Admin = "admin.sock";

    /// <summary>The whole reply to a client that is one too many.</summary>
    public const string TurnedAway = "\"too many clients\"";

    public static ImmutableArray<string> Folders => DaemonHint.Folders;

    /// <summary>Whether a daemon is listening.</summary>
    public static bool IsServed()
    {
        try
        {
            using var replies = RequestAsync(Status, "", CancellationToken.None).GetAwaiter().GetResult();
            return replies is not null;
        }
        catch (UnauthorizedAccessException)
        {
            return false;
        }
    }

    /// <summary>Sends a request, and gives the lines of the reply. Null when no daemon runs.</summary>
    /// <exception cref="UnauthorizedAccessException">The socket is not for this user.</exception>
    public static async Task<StreamReader?> RequestAsync(string socketName, string request, CancellationToken cancel)
    {
        foreach (var folder in Folders)
        {
            var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
            try
            {
                await socket.ConnectAsync(new UnixDomainSocketEndPoint(Path.Combine(folder, socketName)), cancel);
                var replies = new StreamReader(new NetworkStream(socket, ownsSocket: true));
                await SendAsync(socket, request, cancel);
                return replies;
            }
            catch (SocketException error)
            {
                socket.Dispose();
                if (error.SocketErrorCode == SocketError.AccessDenied)
                {
                    throw new UnauthorizedAccessException(error.Message, error);
                }
            }
        }

        return null;
    }

    /// <summary>Null when the daemon has hung up.</summary>
    /// <exception cref="TooManyClientsException">It turned this client away.</exception>
    public static async Task<string?> ReadReplyAsync(StreamReader replies, CancellationToken cancel)
    {
        var line = await replies.ReadLineAsync(cancel);
        return line == TurnedAway ? throw new TooManyClientsException() : line;
    }

    private static async Task SendAsync(Socket socket, string request, CancellationToken cancel)
    {
        try
        {
            await socket.SendAsync(Encoding.UTF8.GetBytes(request + "\n"), cancel);
        }
        catch (SocketException error) when (error.SocketErrorCode == SocketError.Shutdown)
        {
            // The daemon has hung up already, and its reason is still there to be read.
        }
    }
}

internal sealed class TooManyClientsException()
    : IOException(
        $"the daemon serves {ControlListener.MaxClientsPerUser} commands of one user at once, and "
            + $"{ControlListener.MaxClients} in all, which is the limit; end one, such as a status --watch"
    );
