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
                await socket.SendAsync(Encoding.UTF8.GetBytes(request + "\n"), cancel);
                return new StreamReader(new NetworkStream(socket, ownsSocket: true));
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
}
