namespace CupsBrowsed.Printing;

/// <summary>
/// The conversions that this system can do: the rules of CUPS's MIME tables whose programs are there. Their names and
/// their division of the work differ between cups-filters 1.28, 2.x's individual filters and 2.x's <c>universal</c>.
/// Each chain is null where a filter for it is missing.
/// </summary>
public sealed class InstalledFilters
{
    private const string Pdf = "application/pdf";
    private const string LaidOutPdf = "application/vnd.cups-pdf";
    private const string CupsPostScript = "application/vnd.cups-postscript";
    private const string CupsRaster = "application/vnd.cups-raster";
    private const string PwgRaster = "image/pwg-raster";
    private const string Pclm = "application/PCLm";

    /// <summary>More than any whole chain costs, so a filter whose renderer is absent is the last resort.</summary>
    private const int LackingCost = 100_000;

    private readonly string filterFolder;
    private readonly string[] programFolders;
    private readonly List<ConversionRule> rules;

    /// <param name="environment">Gives CUPS's variables for its folders, and <c>PATH</c>.</param>
    public InstalledFilters(Func<string, string?> environment)
    {
        ServerBin = environment("CUPS_SERVERBIN")
            ?? (Directory.Exists("/usr/libexec/cups/filter") ? "/usr/libexec/cups" : "/usr/lib/cups");
        filterFolder = Path.Combine(ServerBin, "filter");
        programFolders = (environment("PATH") ?? "/usr/local/bin:/usr/bin:/bin").Split(':');
        rules =
        [
            .. ConversionRule.ReadAll(Path.Combine(environment("CUPS_DATADIR") ?? "/usr/share/cups", "mime")),
            .. ConversionRule.ReadAll(environment("CUPS_SERVERROOT") ?? "/etc/cups"),
        ];
    }

    public string ServerBin { get; }

    /// <summary>From a user's document to PDF, with no layout applied. Empty for PDF.</summary>
    public IReadOnlyList<FilterStep>? ToPdf(string mimeType) =>
        Same(mimeType, Pdf) ? [] : Cheapest(mimeType, Pdf, LaidOutPdf);

    /// <summary>The pass that selects, orders, scales and copies the pages of a PDF.</summary>
    public IReadOnlyList<FilterStep>? Layout() => Cheapest(Pdf, LaidOutPdf);

    /// <summary>From PDF that is laid out to a printer's format. For Apple Raster it ends at PWG Raster.</summary>
    public IReadOnlyList<FilterStep>? ToPrinter(DocumentFormat format) =>
        format switch
        {
            DocumentFormat.AppleRaster or DocumentFormat.PwgRaster => Cheapest(LaidOutPdf, PwgRaster),
            DocumentFormat.PostScript => Cheapest(LaidOutPdf, CupsPostScript),

            // 2.x's tables have Ghostscript write PCLm itself, and then it turns no back side.
            DocumentFormat.Pclm => WithDriver(PwgRaster, "pwgtopclm", Pclm) ?? Cheapest(LaidOutPdf, Pclm),
            DocumentFormat.PclXl => WithDriver(LaidOutPdf, "gstopxl", "application/vnd.hp-PCLXL"),
            DocumentFormat.Pcl => WithDriver(CupsRaster, "rastertohp", "application/vnd.hp-PCL"),
            _ => [],
        };

    /// <summary>What to install when there is no chain to a format. Debian, Fedora and Arch agree on these names.</summary>
    public string PackageFor(DocumentFormat format) =>
        format == DocumentFormat.Pcl && Cheapest(LaidOutPdf, CupsRaster) is not null ? "cups" : "cups-filters";

    private static bool Same(string type, string other) => type.Equals(other, StringComparison.OrdinalIgnoreCase);

    private static bool IsProgram(string path) =>
        File.Exists(path)
        && (File.ResolveLinkTarget(path, returnFinalTarget: true)?.Exists ?? true)
        && File.GetUnixFileMode(path).HasFlag(UnixFileMode.OtherExecute);

    /// <summary>The last filter for a printer language is in no table: PPDs name it.</summary>
    private List<FilterStep>? WithDriver(string input, string driver, string output) =>
        StepFor(driver, input, output) is { } last && Cheapest(LaidOutPdf, input) is { } before
            ? [.. before, last]
            : null;

    /// <summary>Dijkstra's search over the types.</summary>
    private List<FilterStep>? Cheapest(string source, params string[] targets)
    {
        var settled = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        List<Chain> open = [new(source, [], 0)];
        while (open.MinBy(chain => chain.Cost) is { } chain)
        {
            open.Remove(chain);
            var isConverted = chain.Steps.Count > 0 || Same(chain.Type, source);
            if (targets.Any(target => Same(target, chain.Type)))
            {
                if (isConverted)
                {
                    return chain.Steps;
                }
            }
            else if (settled.Add(chain.Type))
            {
                var next = rules.Where(rule => Same(rule.Input, chain.Type) && !settled.Contains(rule.Output));
                open.AddRange(next.Select(rule => Extend(chain, rule, source)).OfType<Chain>());
            }
        }

        return null;
    }

    /// <summary>An alias may only lead into the first filter: CUPS's table calls Apple Raster PDF, as on macOS.</summary>
    private Chain? Extend(Chain chain, ConversionRule rule, string source)
    {
        if (rule.IsAlias)
        {
            return chain.Steps.Count == 0 ? chain with { Type = rule.Output, Cost = chain.Cost + rule.Cost } : null;
        }

        if (StepFor(rule.Program, chain.Steps.Count == 0 ? source : chain.Type, rule.Output) is not { } step)
        {
            return null;
        }

        // Of two chains at one price, the shorter wins.
        var cost = chain.Cost + rule.Cost + 1 + (step.LackingPackage is null ? 0 : LackingCost);
        return new Chain(rule.Output, [.. chain.Steps, step], cost);
    }

    private FilterStep? StepFor(string program, string input, string output)
    {
        var step = new FilterStep(Path.Combine(filterFolder, program), input, output);
        return IsProgram(step.Path) ? step with { LackingPackage = LackingPackageOf(step) } : null;
    }

    /// <summary>A hint only: a filter may have been built with its renderer's full path.</summary>
    private string? LackingPackageOf(FilterStep step)
    {
        var interprets =
            step.Input.EndsWith("postscript", StringComparison.Ordinal) || step.Output is PwgRaster or CupsRaster;
        var (program, package) = step.Name switch
        {
            ['g', 's', 't', 'o', ..] => ("gs", "ghostscript"),
            "universal" when interprets => ("gs", "ghostscript"),
            ['m', 'u', 'p', 'd', 'f', ..] => ("mutool", "mupdf-tools"),
            _ => default,
        };
        return program is null || programFolders.Any(folder => IsProgram(Path.Combine(folder, program)))
            ? null
            : package;
    }

    private sealed record Chain(string Type, List<FilterStep> Steps, int Cost);
}
