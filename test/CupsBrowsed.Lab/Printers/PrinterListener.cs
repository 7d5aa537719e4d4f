using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Security.Authentication;

namespace CupsBrowsed.Lab;

/// <summary>Accepts connections, and gives each to the printer that owns the address it was made to.</summary>
internal sealed class PrinterListener : IDisposable
{
    private readonly Socket socket;
    private readonly ConcurrentDictionary<Socket, bool> open = [];

    public PrinterListener(Socket socket, Func<IPAddress, EmulatedPrinter?> printerAt)
    {
        this.socket = socket;
        _ = Task.Run(async () =>
        {
            while (true)
            {
                var connection = await socket.AcceptAsync();
                open[connection] = true;
                _ = Task.Run(() => ServeAsync(connection, printerAt));
            }
        });
    }

    /// <summary>IPv4 peers of a dual-mode socket appear as mapped IPv6 addresses.</summary>
    public static IPEndPoint Unmapped(EndPoint? end) =>
        end is IPEndPoint { Address.IsIPv4MappedToIPv6: true } mapped
            ? new IPEndPoint(mapped.Address.MapToIPv4(), mapped.Port)
            : (IPEndPoint)end!;

    public void DropConnections()
    {
        foreach (var connection in open.Keys)
        {
            connection.Close(0);
        }
    }

    public void Dispose()
    {
        try
        {
            // Frees the port at once, though a child process that is being started may still share the socket.
            socket.Shutdown(SocketShutdown.Both);
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            // It is closed already.
        }

        socket.Dispose();
        DropConnections();
    }

    private async Task ServeAsync(Socket connection, Func<IPAddress, EmulatedPrinter?> printerAt)
    {
        try
        {
            connection.NoDelay = true;
            if (printerAt(Unmapped(connection.LocalEndPoint).Address) is { } printer)
            {
                printer.CountConnection();
                await PrinterConnection.ServeAsync(connection, printer);
            }
        }
        catch (Exception error)
            when (error is IOException or SocketException or ObjectDisposedException or AuthenticationException)
        {
            // Either side hung up.
        }
        catch (Exception error)
        {
            await Console.Error.WriteLineAsync($"An emulated printer failed: {error}");
        }
        finally
        {
            open.TryRemove(connection, out _);
            connection.Dispose();
        }
    }
}
