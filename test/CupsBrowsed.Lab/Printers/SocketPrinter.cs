using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace CupsBrowsed.Lab;

/// <summary>An AppSocket printer: whatever a connection brings is one job.</summary>
public sealed class SocketPrinter : IDisposable
{
    private readonly ConcurrentQueue<byte[]> jobs = [];
    private readonly Socket listener;

    /// <summary>Listens on all of the host's addresses unless one is given.</summary>
    public SocketPrinter(LabHost host, IPAddress? address = null, int port = 9100)
    {
        listener = host.Listen(port, address);
        Uri = $"socket://{address ?? host.Address}:{port}";
        _ = Task.Run(async () =>
        {
            while (true)
            {
                _ = ReceiveAsync(await listener.AcceptAsync());
            }
        });
    }

    public string Uri { get; }

    /// <summary>Connections that brought nothing are left out.</summary>
    public IReadOnlyList<byte[]> Jobs => [.. jobs];

    public byte[] WaitForJob(int number = 1) =>
        Eventually.Get(() => jobs.ElementAtOrDefault(number - 1), what: $"job {number} at {Uri}");

    /// <summary>Refuses connections from now on.</summary>
    public void Dispose() => listener.Dispose();

    private async Task ReceiveAsync(Socket connection)
    {
        await using var stream = new NetworkStream(connection, ownsSocket: true);
        using var data = new MemoryStream();
        await stream.CopyToAsync(data);
        if (data.Length > 0)
        {
            jobs.Enqueue(data.ToArray());
        }
    }
}
