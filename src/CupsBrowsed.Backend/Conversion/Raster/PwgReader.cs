namespace CupsBrowsed.Backend.Conversion.Raster;

/// <summary>Cuts a stream of PWG Raster into its pages, without expanding them.</summary>
/// <param name="read">Blocks, and returns 0 at the end.</param>
internal sealed class PwgReader(Func<Span<byte>, int> read)
{
    public const int BlockSize = 64 * 1024;

    private readonly byte[] buffer = new byte[BlockSize];
    private ReadOnlyMemory<byte> pending;
    private bool hasBegun;

    /// <summary>Null after the last page. The lines of the one before must have been read.</summary>
    /// <exception cref="ConversionException">It is not PWG Raster, or is cut short.</exception>
    public PageHeader? NextHeader()
    {
        if (!hasBegun && HasMore() && !Exactly(4).AsSpan().SequenceEqual(PageHeader.PwgFileHeader))
        {
            throw new ConversionException("the renderer's output is not PWG Raster");
        }

        hasBegun = true;
        return HasMore() ? new PageHeader(Exactly(PageHeader.Size)) : null;
    }

    /// <summary>Each block is valid until the next is taken.</summary>
    /// <exception cref="ConversionException">The page is cut short.</exception>
    public IEnumerable<ReadOnlyMemory<byte>> Lines(PageHeader header)
    {
        var finder = new PageEndFinder(header.Height, header.BytesPerLine, header.BytesPerPixel);
        while (!finder.IsAtEnd)
        {
            RequireMore();
            yield return Take(finder.Take(pending.Span));
        }
    }

    private byte[] Exactly(int count)
    {
        var bytes = new byte[count];
        var filled = 0;
        while (filled < count)
        {
            RequireMore();
            var part = Take(Math.Min(count - filled, pending.Length));
            part.CopyTo(bytes.AsMemory(filled));
            filled += part.Length;
        }

        return bytes;
    }

    private ReadOnlyMemory<byte> Take(int count)
    {
        var part = pending[..count];
        pending = pending[count..];
        return part;
    }

    private void RequireMore()
    {
        if (!HasMore())
        {
            throw new ConversionException("the renderer stopped in the middle of a page");
        }
    }

    private bool HasMore()
    {
        if (pending.IsEmpty)
        {
            pending = buffer.AsMemory(0, read(buffer));
        }

        return !pending.IsEmpty;
    }
}
