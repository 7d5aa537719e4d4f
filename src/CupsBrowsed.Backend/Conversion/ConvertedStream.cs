using System.Runtime.ExceptionServices;

namespace CupsBrowsed.Backend.Conversion;

/// <summary>A document as it is being made: read once, forwards, from a series of blocks.</summary>
/// <param name="blocks">Taking the next may block. Each is valid until then.</param>
internal sealed class ConvertedStream(IEnumerable<ReadOnlyMemory<byte>> blocks) : ForwardStream
{
    private readonly IEnumerator<ReadOnlyMemory<byte>> source = blocks.GetEnumerator();
    private ReadOnlyMemory<byte> pending;
    private ExceptionDispatchInfo? failure;

    /// <summary>Releases a read that is cancelled while it waits for a block.</summary>
    public Action? Interrupt { get; init; }

    public IDisposable[] Owned { get; init; } = [];

    /// <summary>Null where the pages are not counted.</summary>
    public Func<int>? PagesToCome { get; init; }

    public override bool HasSheetsToCome => PagesToCome?.Invoke() >= 2;

    /// <summary>Waits until there is something to read, or the end.</summary>
    public async Task FillAsync(CancellationToken cancel)
    {
        cancel.ThrowIfCancellationRequested();
        if (pending.IsEmpty)
        {
            await using var interruption = cancel.Register(() => Interrupt?.Invoke());
            try
            {
                await Task.Run(Fill, CancellationToken.None);
            }
            catch (ConversionException) when (cancel.IsCancellationRequested)
            {
                throw new OperationCanceledException(cancel);
            }
        }
    }

    public override int Read(Span<byte> buffer)
    {
        Fill();
        var count = Math.Min(buffer.Length, pending.Length);
        pending.Span[..count].CopyTo(buffer);
        pending = pending[count..];
        return count;
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        await FillAsync(cancellationToken);
        return Read(buffer.Span);
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            Array.ForEach(Owned, owned => owned.Dispose());
        }

        base.Dispose(disposing);
    }

    /// <summary>A failure is repeated to every later read, which must not take it for the end.</summary>
    private void Fill()
    {
        failure?.Throw();
        try
        {
            while (pending.IsEmpty && source.MoveNext())
            {
                pending = source.Current;
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A sender would take these for a fault of its connection.
            failure = ExceptionDispatchInfo.Capture(
                new ConversionException($"a temporary file cannot be used: {error.Message}", error)
            );
            failure.Throw();
        }
        catch (Exception error)
        {
            failure = ExceptionDispatchInfo.Capture(error);
            throw;
        }
    }
}
