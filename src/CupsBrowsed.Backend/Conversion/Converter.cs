using System.Text;
using CupsBrowsed.Backend.Conversion.Raster;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Conversion;

/// <summary>Brings a spooled document into the form that a plan calls for, with the system's CUPS filters.</summary>
/// <param name="debug">Takes the filters' messages, each as one safe line, on another thread.</param>
internal sealed class Converter(Action<string> debug)
{
    private const int BlockSize = 64 * 1024;
    private const string UniversalExit = "\e%-12345X";

    /// <summary>Read anew for each conversion, so that a job which waits for a package finds it.</summary>
    public Func<InstalledFilters> Installed { get; init; } = () => new(Environment.GetEnvironmentVariable);

    /// <summary>A banner shows it.</summary>
    public int JobId { get; init; } = 1;

    public Func<int> MostRenderers { get; init; } = RendererLimit.OfThisProcess;

    public int PagesEachRun { get; init; } = RasterRenderer.UsualPagesEachRun;

    /// <summary>
    /// Returns once the first bytes exist: the file itself when there is nothing to do, or else a stream that
    /// cannot seek. That throws in place of its end if a filter fails, and disposing of it ends the filters.
    /// A renderer is started before the document's path is known, and loads meanwhile.
    /// </summary>
    /// <exception cref="MissingFilterException">A filter is not installed.</exception>
    /// <exception cref="ConversionException">A filter failed.</exception>
    public async Task<Stream> OpenAsync(
        PrintPlan plan,
        Task<string> documentPath,
        string user,
        string title,
        CancellationToken cancel
    )
    {
        var installed = new Lazy<InstalledFilters>(Installed);
        if (
            plan.Rendering is not { } rendering
            || FilterChain.For(rendering, () => installed.Value) is not { All: [_, ..] } chain
        )
        {
            return Unconverted(plan, await documentPath.WaitAsync(cancel));
        }

        debug($"Converting to {plan.MimeType} with {string.Join(", ", chain.All.Select(filter => filter.Step.Name))}");
        FilterRunner runner;
        try
        {
            runner = new FilterRunner(rendering, installed.Value.ServerBin, JobId, user, title, debug);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new ConversionException($"the filters' settings cannot be written: {error.Message}", error);
        }

        ConvertedStream? stream = null;
        try
        {
            var isRaster = rendering.Format is DocumentFormat.AppleRaster or DocumentFormat.PwgRaster;
            if (isRaster && chain.Preparation is [] && !documentPath.IsCompleted)
            {
                runner.StartAhead(chain.Output);
            }

            var path = await documentPath.WaitAsync(cancel);
            path = rendering.SourcePath ?? path;
            stream = isRaster ? Rastered(rendering, chain, runner, path) : Piped(plan, chain, runner, path);
            await stream.FillAsync(cancel);
            return stream;
        }
        catch
        {
            ((IDisposable?)stream ?? runner).Dispose();
            throw;
        }
    }

    private static Stream Unconverted(PrintPlan plan, string documentPath)
    {
        const FileShare Share = FileShare.ReadWrite | FileShare.Delete;
        var file = new FileStream(documentPath, FileMode.Open, FileAccess.Read, Share, bufferSize: 0);
        return plan is { Repeats: 1, Rendering: null or { JobLanguage: null } }
            ? file
            : new ConvertedStream(Wrapped(plan, Repeated(file, plan.Repeats))) { Owned = [file] };
    }

    private static ConvertedStream Piped(PrintPlan plan, FilterChain chain, FilterRunner runner, string documentPath) =>
        new(Wrapped(plan, OutputOf(runner, chain.All, documentPath))) { Interrupt = runner.Stop, Owned = [runner] };

    private static IEnumerable<ReadOnlyMemory<byte>> OutputOf(
        FilterRunner runner,
        Filter[] filters,
        string documentPath
    )
    {
        foreach (var block in Blocks(runner.Start(filters, documentPath).Read))
        {
            yield return block;
        }

        runner.ThrowIfStopped();
    }

    /// <summary>The renderers each need the laid-out document as a file.</summary>
    private static string Prepared(FilterRunner runner, Filter[] filters, string documentPath)
    {
        if (filters.Length == 0)
        {
            return documentPath;
        }

        using var file = File.Create(runner.PathOf("laid-out.pdf"));
        foreach (var block in OutputOf(runner, filters, documentPath))
        {
            file.Write(block.Span);
        }

        return file.Name;
    }

    private static IEnumerable<ReadOnlyMemory<byte>> Blocks(Func<Span<byte>, int> read)
    {
        var buffer = new byte[BlockSize];
        for (var count = read(buffer); count > 0; count = read(buffer))
        {
            yield return buffer.AsMemory(0, count);
        }
    }

    private static IEnumerable<ReadOnlyMemory<byte>> Repeated(FileStream file, int times) =>
        Enumerable
            .Range(0, times)
            .SelectMany(_ =>
            {
                file.Position = 0;
                return Blocks(file.Read);
            });

    private static IEnumerable<ReadOnlyMemory<byte>> Wrapped(
        PrintPlan plan,
        IEnumerable<ReadOnlyMemory<byte>> document
    ) =>
        plan.Rendering?.JobLanguage is { } commands
            ? document
                .Prepend(Encoding.ASCII.GetBytes($"{UniversalExit}@PJL\r\n{commands}"))
                .Append(Encoding.ASCII.GetBytes(UniversalExit))
            : document;

    private ConvertedStream Rastered(Rendering rendering, FilterChain chain, FilterRunner runner, string documentPath)
    {
        var renderer = new RasterRenderer(
            rendering.Raster!,
            isApple: rendering.Format == DocumentFormat.AppleRaster,
            path => runner.Start(chain.Output, path).Read,
            debug
        )
        {
            PagesEachRun = PagesEachRun,
        };
        return new ConvertedStream(Pages())
        {
            Interrupt = runner.Stop,
            Owned = [runner, renderer],
            PagesToCome = () => renderer.PagesToCome,
        };

        IEnumerable<ReadOnlyMemory<byte>> Pages()
        {
            var path = Prepared(runner, chain.Preparation, documentPath);
            foreach (var block in renderer.Render(path, MostRenderers, runner.PathOf))
            {
                yield return block;
            }

            runner.ThrowIfStopped();
        }
    }
}
