namespace CupsBrowsed.Backend.Conversion;

/// <summary>
/// One conversion, which outlasts a try that fails early. Its first bytes are kept, so the next try, with that member
/// or with another of its kind, reads those again and goes on with the same filters. Disposing of it ends them.
/// </summary>
internal sealed class RunningConversion : IDisposable
{
    /// <summary>A few pages. Keeping more would let the cost of a job grow with its length.</summary>
    private const int MaxKeptBytes = 2 * 1024 * 1024;

    private readonly Lock gate = new();
    private readonly CancellationTokenSource stop = new();
    private readonly Task<Stream> source;
    private readonly CancellationTokenRegistration onCancel;

    /// <summary>All that has been read, or null once that is too much, or the conversion is of no more use.</summary>
    private MemoryStream? kept = new();
    private bool isReading;
    private bool hasEnded;
    private bool isStopped;
    private int readers;

    /// <param name="open">Starts the filters.</param>
    /// <param name="cancel">The job's. It ends the filters at once, even while nobody reads.</param>
    public RunningConversion(Func<CancellationToken, Task<Stream>> open, CancellationToken cancel)
    {
        source = open(stop.Token);
        onCancel = cancel.Register(End);
    }

    public bool CanRestart
    {
        get
        {
            lock (gate)
            {
                return kept is not null && !isReading && !source.IsFaulted;
            }
        }
    }

    /// <summary>From the start, and in place of any earlier reader. It can seek if the whole document is known.</summary>
    /// <param name="aheadBytes">How much to convert first, in the hope of that.</param>
    /// <param name="cancel">Ends the wait.</param>
    /// <exception cref="ConversionException">A filter failed.</exception>
    public async Task<Stream> OpenAsync(int aheadBytes, CancellationToken cancel)
    {
        var stream = await source.WaitAsync(cancel);
        if (stream.CanSeek)
        {
            // The spooled file itself, which costs nothing to open again.
            kept = null;
            return stream;
        }

        var reader = new Reader(this, Interlocked.Increment(ref readers));
        var block = new byte[aheadBytes];
        while (kept is { } known && !hasEnded && known.Length < aheadBytes)
        {
            await ReadAsync(reader.Number, known.Length, block, cancel);
        }

        return hasEnded && kept is { } all
            ? new MemoryStream(all.GetBuffer(), 0, (int)all.Length, writable: false)
            : reader;
    }

    public void Dispose()
    {
        onCancel.Dispose();
        End();
        stop.Dispose();
    }

    private void End()
    {
        lock (gate)
        {
            if (isStopped)
            {
                return;
            }

            (kept, isStopped) = (null, true);
        }

        stop.Cancel();

        // One that fails to open clears up after itself.
        Task.WaitAny(source);
        if (source.IsCompletedSuccessfully)
        {
            source.Result.Dispose();
        }
    }

    private async ValueTask<int> ReadAsync(int reader, long position, Memory<byte> buffer, CancellationToken cancel)
    {
        lock (gate)
        {
            if (reader != readers || isStopped)
            {
                cancel.ThrowIfCancellationRequested();
                throw new ConversionException("the conversion was stopped");
            }

            if (position < kept?.Length)
            {
                kept.Position = position;
                return kept.Read(buffer.Span);
            }

            isReading = true;
        }

        // A read that fails leaves the mark standing, so that nothing starts again from a broken conversion.
        var count = await source.Result.ReadAsync(buffer, cancel);
        lock (gate)
        {
            kept = kept?.Length + count <= MaxKeptBytes ? kept : null;
            kept?.Seek(0, SeekOrigin.End);
            kept?.Write(buffer.Span[..count]);
            (isReading, hasEnded) = (false, count == 0);
            return count;
        }
    }

    private sealed class Reader(RunningConversion conversion, int number) : ForwardStream
    {
        private long position;

        public int Number => number;

        public override bool HasSheetsToCome => conversion.source.Result is ForwardStream { HasSheetsToCome: true };

        public override async ValueTask<int> ReadAsync(
            Memory<byte> buffer,
            CancellationToken cancellationToken = default
        )
        {
            var count = await conversion.ReadAsync(number, position, buffer, cancellationToken);
            position += count;
            return count;
        }

        public override int Read(byte[] buffer, int offset, int count) =>
            ReadAsync(buffer.AsMemory(offset, count)).AsTask().GetAwaiter().GetResult();

        protected override void Dispose(bool disposing)
        {
            if (disposing && number == conversion.readers && !conversion.CanRestart)
            {
                conversion.End();
            }

            base.Dispose(disposing);
        }
    }
}
