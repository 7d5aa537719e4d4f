using System.ComponentModel;
using CupsBrowsed.Backend.Conversion.Pdf;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Conversion.Raster;

/// <summary>
/// Makes Apple Raster or PWG Raster of a PDF. Several renderers work side by side, and their pages are checked,
/// counted and put in order.
/// </summary>
/// <param name="setup">What the headers must say.</param>
/// <param name="isApple">Or else it is PWG Raster.</param>
/// <param name="start">Starts a renderer on a file, and returns what reads its PWG Raster.</param>
/// <param name="debug">Takes a line for cupsd's log.</param>
internal sealed class RasterRenderer(
    RasterSetup setup,
    bool isApple,
    Func<string, Func<Span<byte>, int>> start,
    Action<string> debug
) : IDisposable
{
    public const int UsualPagesEachRun = 64;

    /// <summary>Two turns in a row, of two pages each.</summary>
    private const int PagesAhead = 4;

    /// <summary>For all renderers together.</summary>
    private const int BytesAhead = 64 * 1024 * 1024;

    private const int WorthwhileRead = 16 * 1024;

    private readonly Lock gate = new();
    private readonly List<PageQueue> queues = [];

    /// <summary>Ghostscript grows with every page, so it is started anew after this many. The number is even.</summary>
    public int PagesEachRun { get; init; } = UsualPagesEachRun;

    /// <summary>The pages after the one that is being given out, or 0 if they could not be counted.</summary>
    public int PagesToCome { get; private set; }

    /// <summary>The file, block by block. It ends only if every page came, and every renderer succeeded.</summary>
    /// <param name="path">The PDF.</param>
    /// <param name="mostRenderers">Asked only for a document that is worth sharing out.</param>
    /// <param name="scratchPath">Where a temporary file of a given name may go.</param>
    /// <exception cref="ConversionException">A renderer failed, or its pages are not the document's.</exception>
    public IEnumerable<ReadOnlyMemory<byte>> Render(
        string path,
        Func<int> mostRenderers,
        Func<string, string> scratchPath
    )
    {
        var pages = PageList.Read(path);
        var limit = pages is { Count: > 2 }
            ? Math.Min(mostRenderers(), RendererLimit.ForDocument(pages.FileLength))
            : 1;
        var shares = new PageShares(pages?.Count ?? 0, setup.IsTwoSided, limit);
        var needsRestarts = pages?.Count > PagesEachRun && RendererLimit.MayCopy(pages.FileLength);
        var isOneRun = shares.Renderers == 1 && !needsRestarts;
        debug($"Rendering {(pages is null ? "the" : pages.Count)} pages; renderers: {shares.Renderers}");
        for (var renderer = 0; renderer < shares.Renderers; renderer++)
        {
            var runs = shares.PagesOf(renderer).Chunk(PagesEachRun);
            var inputs = isOneRun ? [path] : Selections(pages!, runs, CopyOf(path, scratchPath($"{renderer}.pdf")));
            Begin(inputs, BytesAhead / Math.Max(2, shares.Renderers));
        }

        // Nothing is given out before a page has begun, so that a renderer which cannot start costs the printer no job.
        queues[0].HasPage();
        PagesToCome = pages?.Count ?? 0;
        yield return (isApple ? PageHeader.AppleFileHeader : PageHeader.PwgFileHeader).ToArray();
        for (var page = 0; pages is null ? queues[0].HasPage() : page < pages.Count; page++)
        {
            var queue = queues[shares.RendererOf(page)];
            if (!queue.HasPage())
            {
                throw new ConversionException($"the renderer made fewer than the document's {pages!.Count} pages");
            }

            PagesToCome = Math.Max(0, PagesToCome - 1);
            foreach (var block in queue.ReadPage())
            {
                yield return block;
            }
        }

        if (queues.Exists(queue => queue.HasPage()))
        {
            throw new ConversionException($"the renderer made more than the document's {pages!.Count} pages");
        }
    }

    /// <summary>Releases the threads that wait for room. Those that wait for a renderer end with it.</summary>
    public void Dispose()
    {
        lock (gate)
        {
            queues.ForEach(queue => queue.Close(new ConversionException("the conversion was stopped")));
        }
    }

    private static string CopyOf(string path, string copy)
    {
        File.Copy(path, copy);
        File.SetUnixFileMode(copy, UnixFileMode.UserRead | UnixFileMode.UserWrite);
        return copy;
    }

    /// <summary>The same file again and again, each time with the pages of the next run.</summary>
    private static IEnumerable<string> Selections(PageList pages, IEnumerable<int[]> runs, string copy)
    {
        foreach (var run in runs)
        {
            using (var file = File.OpenHandle(copy, FileMode.Open, FileAccess.Write))
            {
                RandomAccess.SetLength(file, pages.FileLength);
                RandomAccess.Write(file, pages.UpdateFor(run), pages.FileLength);
            }

            yield return copy;
        }
    }

    /// <summary>Renderers write line by line. Waking for each line would cost a good part of what rendering it does.</summary>
    private static Func<Span<byte>, int> InBatches(Func<Span<byte>, int> read)
    {
        var last = WorthwhileRead;
        return buffer =>
        {
            if (last < WorthwhileRead)
            {
                Thread.Sleep(1);
            }

            return last = read(buffer);
        };
    }

    private void Begin(IEnumerable<string> inputs, int bytesAhead)
    {
        var queue = new PageQueue(PagesAhead, bytesAhead);
        lock (gate)
        {
            queues.Add(queue);
        }

        new Thread(() => RenderEach(inputs, queue)) { IsBackground = true }.Start();
    }

    private void RenderEach(IEnumerable<string> inputs, PageQueue queue)
    {
        try
        {
            var lastCount = PagesEachRun;
            foreach (var input in inputs)
            {
                // The next run's pages would take the places of those that are missing.
                if (lastCount != PagesEachRun)
                {
                    throw new ConversionException($"the renderer made {lastCount} pages of {PagesEachRun}");
                }

                lastCount = Collect(new PwgReader(InBatches(start(input))), queue);
            }

            queue.Close();
        }
        catch (Exception error)
            when (error
                    is ConversionException
                        or IOException
                        or UnauthorizedAccessException
                        or Win32Exception
                        or ObjectDisposedException
            )
        {
            queue.Close(error);
        }
    }

    /// <summary>A run gets whole sheets, so its own count of pages tells the backs from the fronts.</summary>
    /// <returns>That count.</returns>
    private int Collect(PwgReader reader, PageQueue queue)
    {
        var page = 0;
        for (; reader.NextHeader() is { } header; page++)
        {
            if (header.Mismatch(setup) is { } difference)
            {
                throw new ConversionException($"the renderer made a page {difference}");
            }

            queue.Write(isApple ? header.ForApple(setup) : header.ForPwg(setup, page));
            foreach (var block in reader.Lines(header))
            {
                queue.Write(block.Span);
            }

            queue.EndPage();
        }

        return page;
    }
}
