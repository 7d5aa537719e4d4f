using CupsBrowsed.Backend.Conversion;

namespace CupsBrowsed.Backend.Transports;

/// <summary>
/// A document on its way out. It keeps its end back until <see cref="BeforeEnd"/> has run, so that a record can say
/// for certain that no printer has all of it.
/// </summary>
internal sealed class DocumentStream(Stream source) : Stream
{
    /// <summary>More than a trailer, without which a lenient printer would print every page all the same.</summary>
    private const int EndLength = 16 << 10;

    private readonly byte[] buffer = new byte[(64 << 10) + EndLength];
    private Memory<byte> unread;
    private int keptBack = EndLength;
    private bool sourceEnded;
    private bool endReleased;
    private long position;
    private volatile bool isWaitingForSource;

    public Func<CancellationToken, Task> BeforeEnd { get; set; } = _ => Task.CompletedTask;

    /// <summary>While this holds, a pause in the transfer is the filters' doing.</summary>
    public bool IsWaitingForSource => isWaitingForSource;

    public override bool CanRead => true;

    public override bool CanSeek => source.CanSeek;

    public override bool CanWrite => false;

    public override long Length => source.Length;

    public override long Position
    {
        get => Interlocked.Read(ref position);
        set
        {
            source.Position = value;
            (position, unread, sourceEnded, endReleased) = (value, default, false, false);
        }
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        while (!sourceEnded && unread.Length <= keptBack)
        {
            await FillAsync(cancellationToken);
        }

        if (unread.Length <= keptBack && !endReleased)
        {
            await BeforeEnd(cancellationToken);
            endReleased = true;
        }

        var count = Math.Min(buffer.Length, endReleased ? unread.Length : unread.Length - keptBack);
        unread[..count].CopyTo(buffer);
        unread = unread[count..];
        Interlocked.Add(ref position, count);
        return count;
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    private async Task FillAsync(CancellationToken cancel)
    {
        unread.CopyTo(buffer);
        isWaitingForSource = true;
        var count = await source.ReadAsync(buffer.AsMemory(unread.Length), cancel);
        isWaitingForSource = false;
        unread = buffer.AsMemory(0, unread.Length + count);
        sourceEnded = count == 0;

        // The printer can start on a sheet only when it has all of it.
        keptBack = source is ForwardStream { HasSheetsToCome: true } ? 0 : EndLength;
    }
}
