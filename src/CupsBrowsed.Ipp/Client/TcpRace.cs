using System.Net;
using System.Net.Sockets;

namespace CupsBrowsed.Ipp;

/// <summary>Connects to the first of several addresses that answers, giving each a head start on the next (RFC 8305).</summary>
public static class TcpRace
{
    private static readonly TimeSpan HeadStart = TimeSpan.FromMilliseconds(150);

    /// <param name="addresses">Best first.</param>
    /// <param name="port">The TCP port.</param>
    /// <param name="prepare">Runs on each socket before it connects, for instance to bind it.</param>
    /// <param name="cancel">Ends all attempts.</param>
    /// <exception cref="SocketException">No address took the connection.</exception>
    public static async Task<Socket> ConnectAsync(
        IReadOnlyList<IPAddress> addresses,
        int port,
        Action<Socket>? prepare,
        CancellationToken cancel
    )
    {
        using var race = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        var attempts = new List<Task<Socket>>();
        SocketException? firstError = null;
        try
        {
            var next = 0;
            while (next < addresses.Count || attempts.Count > 0)
            {
                if (next < addresses.Count)
                {
                    attempts.Add(AttemptAsync(new IPEndPoint(addresses[next++], port), prepare, race.Token));
                }

                List<Task> waits = [.. attempts];
                if (next < addresses.Count)
                {
                    waits.Add(Task.Delay(HeadStart, race.Token));
                }

                var ended = await Task.WhenAny(waits);
                cancel.ThrowIfCancellationRequested();
                if (ended is Task<Socket> attempt && attempts.Remove(attempt))
                {
                    if (attempt.Exception?.InnerException is not SocketException error)
                    {
                        return await attempt;
                    }

                    firstError ??= error;
                }
            }

            throw firstError ?? new SocketException((int)SocketError.HostNotFound);
        }
        finally
        {
            await race.CancelAsync();
            attempts.ForEach(loser =>
                loser.ContinueWith(
                    won => won.Result.Dispose(),
                    CancellationToken.None,
                    TaskContinuationOptions.OnlyOnRanToCompletion,
                    TaskScheduler.Default
                )
            );
        }
    }

    private static async Task<Socket> AttemptAsync(IPEndPoint target, Action<Socket>? prepare, CancellationToken cancel)
    {
        var socket = new Socket(target.AddressFamily, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            // A printer that loses power in mid-job says nothing; keep-alives find out within half a minute.
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, 15);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveInterval, 5);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveRetryCount, 3);
            prepare?.Invoke(socket);
            await socket.ConnectAsync(target, cancel);
            return socket;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }
}
