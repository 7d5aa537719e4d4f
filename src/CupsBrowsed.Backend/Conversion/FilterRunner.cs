using System.Collections;
using System.Text;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Conversion;

/// <summary>
/// Runs the filters of one conversion, in a temporary folder of its own. Killed filters do not clear up after
/// themselves, so disposing of it ends them all and then removes that folder.
/// </summary>
internal sealed class FilterRunner : IDisposable
{
    /// <summary>Without such a line, libppd ignores the PPD's resolution, colour space and sides for raster.</summary>
    private const string RasterLine = "*cupsFilter: \"application/vnd.cups-raster 0 -\"\n";

    /// <summary>And without this one, the PPD's strip height and compression for PCLm.</summary>
    private const string PclmLine = "*cupsFilter: \"application/PCLm 0 -\"\n";

    /// <summary>A filter copies what it is fed into a file, which soon costs more than its early start has saved.</summary>
    private const int MaxFedBytes = 1024 * 1024;

    /// <summary>Ghostscript spends a tenth of its start on page faults, which a heap of huge pages halves.</summary>
    private const string HugePages = "GLIBC_TUNABLES=glibc.malloc.hugetlb=1:glibc.malloc.top_pad=16777216";

    /// <summary>The job's credentials, its destination and its classification banner are no business of these filters.</summary>
    private static readonly string[] InheritedPrefixes =
    [
        "CUPS_",
        "LANG=",
        "LC_",
        "PATH=",
        "HOME=",
        "TZ=",
        "CHARSET=",
        "PRINTER=",
        "PRINTER_INFO=",
        "PRINTER_LOCATION=",
        "RIP_MAX_CACHE=",
        "LD_LIBRARY_PATH=",
    ];

    private readonly Lock gate = new();
    private readonly List<FilterPipeline> pipelines = [];
    private readonly string folder;
    private readonly FilterContext context;
    private FilterPipeline? waiting;
    private bool isStopped;

    /// <exception cref="IOException">The folder or the PPD cannot be written.</exception>
    public FilterRunner(
        Rendering rendering,
        string serverBin,
        int jobId,
        string user,
        string title,
        Action<string> debug
    )
    {
        folder = Directory.CreateTempSubdirectory("implicitclass-").FullName;
        var ppd = PathOf("job.ppd");
        var inherited = Environment
            .GetEnvironmentVariables()
            .Cast<DictionaryEntry>()
            .Where(entry => entry.Key is not "CUPS_SERVERBIN")
            .Select(entry => $"{entry.Key}={entry.Value}")
            .Where(entry => InheritedPrefixes.Any(prefix => entry.StartsWith(prefix, StringComparison.Ordinal)));
        string[] environment =
        [
            .. inherited,
            $"CUPS_SERVERBIN={serverBin}",
            $"PPD={ppd}",
            $"TMPDIR={folder}",
            HugePages,
        ];
        context = new FilterContext(jobId, SafeText.Line(user, 255), SafeText.Line(title, 255), environment, debug);
        var filterLines = rendering.Format switch
        {
            DocumentFormat.Pdf or DocumentFormat.PostScript => "",
            DocumentFormat.Pclm => RasterLine + PclmLine,
            _ => RasterLine,
        };
        try
        {
            File.WriteAllText(ppd, rendering.Ppd + filterLines, Encoding.ASCII);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public string PathOf(string name) => Path.Combine(folder, name);

    /// <summary>Lets the filters of the next <see cref="Start"/> load while the document is still to come.</summary>
    /// <exception cref="ConversionException">A filter cannot be started.</exception>
    public void StartAhead(IEnumerable<Filter> filters) => pipelines.Add(waiting = new(filters, null, context));

    /// <exception cref="ConversionException">A filter cannot be started, or the conversion has been stopped.</exception>
    public FilterPipeline Start(IEnumerable<Filter> filters, string documentPath)
    {
        lock (gate)
        {
            ThrowIfStopped();
            (var ahead, waiting) = (waiting, null);
            if (ahead is not null && new FileInfo(documentPath).Length <= MaxFedBytes)
            {
                ahead.Feed(File.ReadAllBytes(documentPath));
                return ahead;
            }

            ahead?.Dispose();
            pipelines.Add(new FilterPipeline(filters, documentPath, context));
            return pipelines[^1];
        }
    }

    /// <summary>Ends every filter, which releases whoever reads from one.</summary>
    public void Stop()
    {
        lock (gate)
        {
            isStopped = true;
            pipelines.ForEach(pipeline => pipeline.Kill());
        }
    }

    /// <summary>Disposing takes the filters' exit statuses, so an end that is read after it proves nothing.</summary>
    public void ThrowIfStopped()
    {
        lock (gate)
        {
            if (isStopped)
            {
                throw new ConversionException("the conversion was stopped");
            }
        }
    }

    public void Dispose()
    {
        Stop();
        pipelines.ForEach(pipeline => pipeline.Dispose());

        // A Ghostscript that is still dying may add a last file.
        for (var tries = 0; tries < 3 && Directory.Exists(folder); tries++)
        {
            try
            {
                Directory.Delete(folder, recursive: true);
            }
            catch (IOException)
            {
                Thread.Sleep(10);
            }
        }
    }
}
