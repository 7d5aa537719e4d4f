using System.Net.Sockets;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend;

/// <summary>One try over a protocol in which the connection is the job, and nothing can be asked afterwards.</summary>
internal abstract class StreamDelivery(Endpoint endpoint, Parcel parcel)
{
    private long bytesSent;
    private volatile bool sentWhole;

    protected Endpoint Endpoint => endpoint;

    protected Parcel Parcel => parcel;

    protected long BytesSent => Interlocked.Read(ref bytesSent);

    private Exposure Exposure =>
        sentWhole ? Exposure.Whole
        : BytesSent > 0 ? Exposure.Partial
        : Exposure.None;

    public async Task<Attempt> DeliverAsync(Supervisor supervisor, TimeProvider clock, CancellationToken cancel)
    {
        using var abort = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        try
        {
            var opening = OpenAsync(clock, abort.Token);
            if (!await supervisor.OpeningAsync(opening, cancel))
            {
                return new Attempt.Failed("does not answer");
            }

            using var socket = await opening;
            var transfer = TransferAsync(socket, abort.Token);
            return await supervisor.TransferAsync(transfer, parcel, () => BytesSent, liesUntouched: null, cancel)
                ? await transfer
                : new Attempt.Failed("stopped answering while it received the job", Exposure);
        }
        catch (SocketException error)
        {
            return new Attempt.Failed(
                Exposure == Exposure.None
                    ? $"is unreachable ({error.Message})"
                    : $"failed while it received the job ({error.Message})",
                Exposure
            );
        }
        catch (RefusedException refusal)
        {
            return new Attempt.Failed(refusal.Message, Exposure == Exposure.None ? Exposure.None : Exposure.Partial);
        }
        finally
        {
            await abort.CancelAsync();
        }
    }

    protected virtual void Prepare(Socket socket) { }

    /// <summary>Whatever comes before the job's data.</summary>
    protected virtual Task GreetAsync(Socket socket, CancellationToken cancel) => Task.CompletedTask;

    protected abstract Task<Attempt> TransferAsync(Socket socket, CancellationToken cancel);

    protected async Task SendDocumentAsync(Socket socket, CancellationToken cancel)
    {
        var buffer = new byte[64 * 1024];
        while (await parcel.Data.ReadAsync(buffer, cancel) is > 0 and var count)
        {
            await socket.SendAsync(buffer.AsMemory(0, count), cancel);
            Interlocked.Add(ref bytesSent, count);
        }

        sentWhole = true;
    }

    private async Task<Socket> OpenAsync(TimeProvider clock, CancellationToken cancel)
    {
        // The kernel spaces its own retries ever wider, and would be slow to notice a printer's return.
        using var timeout = new CancellationTokenSource(IppLink.Brief + TimeSpan.FromSeconds(0.5), clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, timeout.Token);
        Socket? socket = null;
        try
        {
            socket = await TcpRace.ConnectAsync(endpoint.ParseAddresses(), endpoint.Port, Prepare, either.Token);

            // Closing now resets the connection, so that a part is not mistaken for the whole and what is unsent stays so.
            socket.LingerState = new LingerOption(true, 0);
            await GreetAsync(socket, cancel);
            return socket;
        }
        catch (Exception error)
        {
            socket?.Dispose();
            if (error is OperationCanceledException && !cancel.IsCancellationRequested)
            {
                throw new SocketException((int)SocketError.TimedOut);
            }

            throw;
        }
    }

    /// <summary>The printer said no.</summary>
    protected sealed class RefusedException(string reason) : Exception(reason);
}
