using System.Runtime.ExceptionServices;

namespace CupsBrowsed.Backend.Conversion.Raster;

/// <summary>
/// The pages that one renderer has made ahead of their turn. It is bounded in pages and in bytes, and the renderer
/// waits while it is full, so that memory depends neither on the job's length nor on the printer's speed.
/// </summary>
internal sealed class PageQueue(int maxPages, int maxBytes)
{
    private const int BlockSize = PwgReader.BlockSize;

    private readonly object gate = new();
    private readonly Queue<Block> blocks = [];
    private readonly Stack<Block> spare = [];

    /// <summary>The last of the blocks, while more may be added to it.</summary>
    private Block? open;
    private int wholePages;
    private bool isClosed;
    private ExceptionDispatchInfo? failure;

    /// <exception cref="ConversionException">The queue has been closed with one.</exception>
    public void Write(ReadOnlySpan<byte> data)
    {
        lock (gate)
        {
            while (!data.IsEmpty)
            {
                var block = open is { Count: < BlockSize } ? open : AddBlock();
                var count = Math.Min(data.Length, BlockSize - block.Count);
                data[..count].CopyTo(block.Bytes.AsSpan(block.Count));
                block.Count += count;
                data = data[count..];
                Monitor.PulseAll(gate);
            }
        }
    }

    public void EndPage()
    {
        lock (gate)
        {
            (open ?? AddBlock()).EndsPage = true;
            open = null;
            wholePages++;
            Monitor.PulseAll(gate);
        }
    }

    /// <summary>No more is written. After a failure nothing more is read either. The first call counts.</summary>
    public void Close(Exception? error = null)
    {
        lock (gate)
        {
            failure ??= isClosed || error is null ? null : ExceptionDispatchInfo.Capture(error);
            isClosed = true;
            Monitor.PulseAll(gate);
        }
    }

    /// <summary>Waits until a page has begun, or until the renderer has ended well without another.</summary>
    public bool HasPage()
    {
        lock (gate)
        {
            while (blocks.Count == 0 && !isClosed)
            {
                Monitor.Wait(gate);
            }

            failure?.Throw();
            return blocks.Count > 0;
        }
    }

    /// <summary>One page, as it comes. Each block is valid until the next is taken.</summary>
    public IEnumerable<ReadOnlyMemory<byte>> ReadPage()
    {
        var endsPage = false;
        while (!endsPage)
        {
            var block = TakeBlock();
            yield return block.Bytes.AsMemory(0, block.Count);
            endsPage = block.EndsPage;
            lock (gate)
            {
                spare.Push(block);
            }
        }
    }

    private Block TakeBlock()
    {
        lock (gate)
        {
            var block = HasPage() ? blocks.Dequeue() : throw new ConversionException("a page is missing");
            open = open == block ? null : open;
            wholePages -= block.EndsPage ? 1 : 0;
            Monitor.PulseAll(gate);
            return block;
        }
    }

    private Block AddBlock()
    {
        while (!isClosed && (wholePages >= maxPages || blocks.Count >= maxBytes / BlockSize))
        {
            Monitor.Wait(gate);
        }

        failure?.Throw();
        open = spare.TryPop(out var used) ? used : new Block();
        (open.Count, open.EndsPage) = (0, false);
        blocks.Enqueue(open);
        return open;
    }

    private sealed class Block
    {
        public byte[] Bytes { get; } = GC.AllocateUninitializedArray<byte>(BlockSize);

        public int Count { get; set; }

        public bool EndsPage { get; set; }
    }
}
