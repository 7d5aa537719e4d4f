namespace CupsBrowsed.Backend.Conversion;

/// <summary>A long document: the part that was rendered ahead, then the rest as the filters make it.</summary>
internal sealed class PartlyRendered(Stream head, Stream rest) : ForwardStream
{
    private volatile bool waiting;

    public bool IsWaiting => waiting;

    public override int Read(byte[] buffer, int offset, int count) =>
        head.Read(buffer, offset, count) is > 0 and var read ? read : rest.Read(buffer, offset, count);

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
