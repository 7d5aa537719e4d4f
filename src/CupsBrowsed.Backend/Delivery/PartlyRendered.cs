namespace CupsBrowsed.Backend;

/// <summary>A long document: the part that was rendered ahead, then the rest as the filters make it.</summary>
internal sealed class PartlyRendered(Stream head, Stream rest) : Stream
{
    private volatile bool waiting;

    public bool IsWaiting => waiting;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override int Read(byte[] buffer, int offset, int count) => head.Read(buffer, offset, count) is > 0 and var read ? read : rest.Read(buffer, offset, count);

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (head.Read(buffer.Span) is > 0 and var read)
        {
            return read;
        }

        waiting = true;
        try
        {
            return await rest.ReadAsync(buffer, cancellationToken);
        }
        finally
        {
            waiting = false;
        }
    }

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            head.Dispose();
            rest.Dispose();
        }

        base.Dispose(disposing);
    }
}
