using System.Net.Sockets;
using System.Text;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Control;

/// <summary>One Unix socket, with bounds on what local users can make the daemon hold.</summary>
internal sealed class ControlListener : IDisposable
{
    public const int MaxClients = 64;
    public const int MaxClientsPerUser = 8;

    private const int MaxRequestBytes = 512;

    private static readonly TimeSpan RequestTime = TimeSpan.FromSeconds(5);

    private readonly Socket listener = new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
    private readonly List<uint> clients = [];

    /// <param name="name">The socket's file name.</param>
    /// <param name="groups">Who may connect beside the daemon's account and root; null is everybody.</param>
    /// <exception cref="IOException">No folder takes the socket.</exception>
    public ControlListener(string name, string[]? groups)
    {
        var path = Bind(name);

        // Nobody can connect before it listens, so the mode is never too wide.
        const UnixFileMode Everybody = StoredFile.Public | UnixFileMode.GroupWrite | UnixFileMode.OtherWrite;
        File.SetUnixFileMode(path, groups is null ? Everybody : StoredFile.Private);
        Accounts.ShareWithGroups(path, groups ?? []);
        listener.Listen(MaxClients);
    }

    public async Task ServeAsync(Func<string, Socket, CancellationToken, Task> answer, CancellationToken stop)
    {
        while (true)
        {
            _ = ServeClientAsync(await listener.AcceptAsync(stop), answer, stop);
        }
    }

    /// <summary>Also removes the socket's file.</summary>
    public void Dispose() => listener.Dispose();

    private static async Task<string?> ReadRequestAsync(Socket client, CancellationToken stop)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(stop);
        patience.CancelAfter(RequestTime);
        var buffer = new byte[MaxRequestBytes];
        var length = 0;
        while (await client.ReceiveAsync(buffer.AsMemory(length), patience.Token) is > 0 and var count)
        {
            length += count;
            if (buffer.AsSpan(0, length).IndexOf((byte)'\n') is >= 0 and var end)
            {
                return Encoding.UTF8.GetString(buffer, 0, end);
            }

            if (length == buffer.Length)
            {
                break;
            }
        }

        return null;
    }

    private string Bind(string name)
    {
        Exception? failure = null;
        foreach (var folder in ControlSockets.Folders)
        {
            try
            {
                var path = Path.Combine(folder, name);
                StateFolder.Create(folder, StateFolder.PublicFolder);
                File.Delete(path);
                listener.Bind(new UnixDomainSocketEndPoint(path));
                return path;
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException or SocketException)
            {
                failure ??= error;
            }
        }

        listener.Dispose();
        throw new IOException(failure!.Message, failure);
    }

    private async Task ServeClientAsync(
        Socket client,
        Func<string, Socket, CancellationToken, Task> answer,
        CancellationToken stop
    )
    {
        using (client)
        {
            var user = Accounts.PeerOf(client);
            lock (clients)
            {
                if (
                    user != 0
                    && (clients.Count >= MaxClients || clients.Count(other => other == user) >= MaxClientsPerUser)
                )
                {
                    client.Send(Encoding.UTF8.GetBytes(ControlSockets.TurnedAway + "\n"), SocketFlags.None, out _);
                    return;
                }

                clients.Add(user);
            }

            try
            {
                if (await ReadRequestAsync(client, stop) is { } request)
                {
                    await answer(request, client, stop);
                }
            }
            catch (Exception error) when (error is SocketException or OperationCanceledException)
            {
                // The client went away or was too slow, which is its own affair.
            }
            finally
            {
                lock (clients)
                {
                    clients.Remove(user);
                }
            }
        }
    }
}
