using System.Buffers;
using System.Net;

namespace CupsBrowsed.Ipp;

/// <summary>The HTTP body of a request. It moves the exchange's deadline along as the document goes out.</summary>
internal sealed class IppContent : HttpContent
{
    private const int ChunkSize = 64 * 1024;

    private readonly byte[] message;
    private readonly IppDocument? document;
    private readonly IppClientOptions options;
    private readonly CancellationTokenSource deadline;

    public IppContent(byte[] message, IppDocument? document, IppClientOptions options, CancellationTokenSource deadline)
    {
        this.message = message;
        this.document = document;
        this.options = options;
        this.deadline = deadline;
        Headers.TryAddWithoutValidation("Content-Type", "application/ipp");
    }

    protected override bool TryComputeLength(out long length)
    {
        length = message.Length + (document?.Length ?? 0);
        return document is null || document.Length is not null;
    }

    protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context) =>
        SerializeToStreamAsync(stream, context, deadline.Token);

    protected override async Task SerializeToStreamAsync(
        Stream stream,
        TransportContext? context,
        CancellationToken cancellationToken
    )
    {
        // HttpClient repeats a request when a kept connection turns out dead; a job must never go twice.
        if (document is { BytesSent: > 0 })
        {
            throw new IppException(IppFailure.ConnectionLost, "the connection broke while the document was being sent");
        }

        deadline.CancelAfter(options.ReplyTimeout);
        await stream.WriteAsync(message, cancellationToken);
        if (document is not null)
        {
            await CopyAsync(document, stream, cancellationToken);
            deadline.CancelAfter(options.ReplyTimeout);
        }
    }

    private async Task CopyAsync(IppDocument source, Stream stream, CancellationToken cancel)
    {
        var buffer = ArrayPool<byte>.Shared.Rent(ChunkSize);
        try
        {
            while (await ReadAsync(source, buffer, cancel) is > 0 and var count)
            {
                deadline.CancelAfter(options.StallTimeout);
                source.BytesSent += count;
                await stream.WriteAsync(buffer.AsMemory(0, count), cancel);
                await stream.FlushAsync(cancel);
            }

            source.SentWhole = true;
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    private async Task<int> ReadAsync(IppDocument source, byte[] buffer, CancellationToken cancel)
    {
        // Time spent rendering is not the server's.
        deadline.CancelAfter(Timeout.InfiniteTimeSpan);
        try
        {
            return await source.Content.ReadAsync(buffer, cancel);
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            source.ReadError = error;
            throw;
        }
    }
}
