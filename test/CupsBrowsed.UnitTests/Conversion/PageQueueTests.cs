using CupsBrowsed.Backend.Conversion.Raster;
using CupsBrowsed.Lab;

namespace CupsBrowsed.UnitTests.Conversion;

public sealed class PageQueueTests
{
    [TestCase(100, 4)]
    [TestCase(400_000, 2)]
    public void A_renderer_waits_for_a_slow_printer_after_a_few_pages_or_bytes(int pageBytes, int pagesAhead)
    {
        const int Pages = 50;
        var queue = new PageQueue(maxPages: 4, maxBytes: 1 << 20);
        var written = 0;
        var renderer = new Thread(() =>
        {
            for (var page = 0; page < Pages; page++)
            {
                queue.Write(Enumerable.Repeat((byte)page, pageBytes).ToArray());
                queue.EndPage();
                Interlocked.Increment(ref written);
            }

            queue.Close();
        });
        renderer.Start();

        Eventually.True(() => Volatile.Read(ref written) == pagesAhead);
        for (var page = 0; page < Pages; page++)
        {
            Assert.That(Volatile.Read(ref written), Is.AtMost(page + pagesAhead));
            var bytes = queue.ReadPage().SelectMany(block => block.ToArray()).ToArray();
            Assert.That((bytes.Length, bytes.AsSpan().ContainsAnyExcept((byte)page)), Is.EqualTo((pageBytes, false)));
        }

        Assert.That(queue.HasPage(), Is.False);
    }
}
