using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Commands;

/// <summary>Looks for each chain of filters that a job may need, just as the backend does.</summary>
internal static class FilterCheck
{
    private const string Name = "filters";
    private const string FilterPackage = "cups-filters";

    public static Check Of(InstalledFilters filters)
    {
        Need[] needs =
        [
            Of("any job", filters.Layout(), FilterPackage) with
            {
                IsEssential = true,
            },
            ToPrinter("raster", DocumentFormat.PwgRaster) with
            {
                IsEssential = true,
            },
            ToPrinter("PCLm", DocumentFormat.Pclm),
            ToPrinter("PostScript", DocumentFormat.PostScript),
            ToPrinter("PCL XL", DocumentFormat.PclXl),
            ToPrinter("PCL", DocumentFormat.Pcl),
            Of("PostScript documents", filters.ToPdf("application/postscript"), FilterPackage),
            Of("text", filters.ToPdf("text/plain"), FilterPackage),
            Of("photos", filters.ToPdf("image/jpeg"), FilterPackage),
        ];
        var unmet = needs.Where(need => need.LackingPackage is not null).ToList();
        if (unmet.Count == 0)
        {
            return Check.Ok(Name, $"all are in {Path.Combine(filters.ServerBin, "filter")}");
        }

        var detail = $"nothing can convert for {string.Join(", ", unmet.Select(need => need.Purpose))}";
        var packages = unmet.Select(need => need.LackingPackage).Distinct().ToList();
        var remedy = $"install the {(packages.Count == 1 ? "package" : "packages")} {string.Join(" and ", packages)}";
        return unmet.Exists(need => need.IsEssential)
            ? Check.Fail(Name, detail, remedy)
            : Check.Warn(Name, detail, remedy);

        Need ToPrinter(string language, DocumentFormat format) =>
            Of($"{language} printers", filters.ToPrinter(format), filters.PackageFor(format));
    }

    private static Need Of(string purpose, IReadOnlyList<FilterStep>? chain, string package) =>
        new(
            purpose,
            chain is null ? package : chain.Select(step => step.LackingPackage).FirstOrDefault(name => name is not null)
        );

    private sealed record Need(string Purpose, string? LackingPackage)
    {
        public bool IsEssential { get; init; }
    }
}
