using System.Collections;
using System.Text;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend;

/// <summary>Brings a spooled document into the form that a plan calls for, with the system's CUPS filters.</summary>
/// <param name="debug">Takes the filters' messages, each as one safe line, on another thread.</param>
internal sealed class Converter(Action<string> debug)
{
    private const int BlockSize = 64 * 1024;
    private const string UniversalExit = "\e%-12345X";

    /// <summary>The job's credentials, its destination and its classification banner are no business of these filters.</summary>
    private static readonly string[] InheritedPrefixes =
    [
        "CUPS_",
        "LANG=",
        "LC_",
        "PATH=",
        "TMPDIR=",
        "HOME=",
        "TZ=",
        "CHARSET=",
        "PRINTER=",
        "RIP_MAX_CACHE=",
        "LD_LIBRARY_PATH=",
    ];

    public string ServerBin { get; init; } = Environment.GetEnvironmentVariable("CUPS_SERVERBIN") ?? "/usr/lib/cups";

    /// <summary>
    /// Returns once the first bytes exist: the file itself when there is nothing to do, or else a stream that
    /// cannot seek. That throws in place of its end if a filter fails, and disposing of it ends the filters.
    /// </summary>
    /// <exception cref="ConversionException">A filter is missing or failed.</exception>
    public async Task<Stream> OpenAsync(
        PrintPlan plan,
        string documentPath,
        string user,
        string title,
        CancellationToken cancel
    )
    {
        var filters = plan.Rendering is null ? [] : FiltersFor(plan.Rendering).ToList();
        if (filters.Count == 0)
        {
            var file = new FileStream(
                documentPath,
                FileMode.Open,
                FileAccess.Read,
                FileShare.ReadWrite | FileShare.Delete,
                bufferSize: 0
            );
            return plan is { Repeats: 1, Rendering: null or { JobLanguage: null } }
                ? file
                : new ConvertedStream(Wrapped(plan, Repeated(file, plan.Repeats))) { Owned = [file] };
        }

        var ppd = WritePpd(plan.Rendering!.Ppd);
        Stream owner = ppd;
        try
        {
            debug($"Converting to {plan.MimeType} with {string.Join(", ", filters.Select(filter => filter.Name))}");
            var pipeline = new FilterPipeline(
                filters,
                documentPath,
                SafeText.Line(user, 255),
                SafeText.Line(title, 255),
                EnvironmentFor(plan.Rendering, ppd.Name),
                debug
            );
            var stream = new ConvertedStream(Wrapped(plan, Blocks(pipeline.Read)))
            {
                Interrupt = pipeline.Kill,
                Owned = [pipeline, ppd],
            };
            owner = stream;
            await stream.FillAsync(cancel);
            return stream;
        }
        catch
        {
            await owner.DisposeAsync();
            throw;
        }
    }

    private static FileStream WritePpd(string text)
    {
        FileStream? file = null;
        try
        {
            file = new FileStream(
                Path.GetTempFileName(),
                FileMode.Open,
                FileAccess.Write,
                FileShare.Read,
                bufferSize: 0,
                FileOptions.DeleteOnClose
            );
            file.Write(Encoding.ASCII.GetBytes(text));
            return file;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            file?.Dispose();
            throw new ConversionException($"the filters' settings cannot be written: {error.Message}", error);
        }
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

    private string[] EnvironmentFor(Rendering rendering, string ppdPath)
    {
        // The raster filters tell their output formats apart by this.
        var finalType = rendering.Format switch
        {
            DocumentFormat.AppleRaster => "image/urf",
            DocumentFormat.PwgRaster => "image/pwg-raster",
            DocumentFormat.Pdf => "application/pdf",
            DocumentFormat.Pclm => "application/PCLm",
            DocumentFormat.PostScript => "application/postscript",
            DocumentFormat.PclXl => "application/vnd.hp-PCLXL",
            _ => "application/vnd.hp-PCL",
        };
        var inherited = Environment
            .GetEnvironmentVariables()
            .Cast<DictionaryEntry>()
            .Select(entry => $"{entry.Key}={entry.Value}")
            .Where(entry =>
                InheritedPrefixes.Any(prefix => entry.StartsWith(prefix, StringComparison.Ordinal))
                && !entry.StartsWith("CUPS_SERVERBIN=", StringComparison.Ordinal)
            );
        return
        [
            .. inherited,
            $"CUPS_SERVERBIN={ServerBin}",
            $"PPD={ppdPath}",
            $"CONTENT_TYPE={rendering.SourceType}",
            $"FINAL_CONTENT_TYPE={finalType}",
        ];
    }

    private IEnumerable<Filter> FiltersFor(Rendering rendering)
    {
        string? toPdf = rendering.SourceType switch
        {
            "application/pdf" => null,
            "application/postscript" => "gstopdf",
            "text/plain" => "texttopdf",
            _ => "imagetopdf",
        };

        // Only text needs the layout options this early, for its columns and its line length.
        if (toPdf is not null)
        {
            yield return new Filter(PathOf(toPdf), 1, toPdf == "texttopdf" ? rendering.Layout ?? "" : "");
        }

        if (rendering.Layout is not null)
        {
            yield return new Filter(PathOf("pdftopdf"), rendering.Copies, rendering.Layout);
        }

        // Poppler renders where Ghostscript is not installed.
        var toRaster =
            rendering.Format == DocumentFormat.Pdf || File.Exists(PathOf("gstoraster")) ? "gstoraster" : "pdftoraster";
        string[] converters = rendering.Format switch
        {
            DocumentFormat.AppleRaster => [toRaster, "rastertopwg"],
            DocumentFormat.PwgRaster => [toRaster],
            DocumentFormat.Pclm => [toRaster, "rastertopclm"],
            DocumentFormat.PclXl => ["gstopxl"],
            DocumentFormat.PostScript => ["pdftops"],
            DocumentFormat.Pcl => [toRaster, "rastertohp"],
            _ => [],
        };
        foreach (var name in converters)
        {
            yield return new Filter(PathOf(name), 1, rendering.Options);
        }
    }

    private string PathOf(string filter) => Path.Combine(ServerBin, "filter", filter);
}
