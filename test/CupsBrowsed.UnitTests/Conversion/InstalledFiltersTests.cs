using CupsBrowsed.Daemon.Commands;
using CupsBrowsed.Printing;

namespace CupsBrowsed.UnitTests.Conversion;

/// <summary>The tables have the shape of each arrangement of cups-filters, cut down to what matters here.</summary>
public sealed class InstalledFiltersTests : ConversionTest
{
    private const string OfCups = """
        # source destination cost filter
        application/postscript application/vnd.cups-postscript 66 pstops
        application/vnd.cups-raster image/pwg-raster 100 rastertopwg
        application/vnd.cups-raster image/urf 100 rastertopwg
        image/urf application/pdf 100 -

        """;

    private const string Individual = """
        application/pdf application/vnd.cups-pdf 66 pdftopdf
        application/postscript application/pdf 0 gstopdf
        text/plain application/pdf 32 texttopdf
        image/jpeg application/vnd.cups-pdf 65 imagetopdf
        image/jpeg application/vnd.cups-raster 100 imagetoraster
        application/vnd.cups-pdf application/vnd.cups-postscript 100 pdftops
        application/vnd.cups-pdf application/vnd.cups-raster 99 gstoraster
        application/vnd.cups-pdf image/pwg-raster 99 gstoraster
        application/vnd.cups-pdf image/pwg-raster 100 pdftoraster

        """;

    private const string Programs =
        "gs pstops rastertopwg rastertohp pdftopdf gstopdf texttopdf imagetopdf imagetoraster pdftops "
        + "gstoraster pdftoraster gstopxl";

    private const string Version1 = Individual + "application/vnd.cups-raster application/PCLm 32 rastertopclm";
    private const string Version2 = Individual + "application/vnd.cups-pdf application/PCLm 99 gstoraster";

    [Test]
    public void Version_1_has_a_filter_for_each_step() =>
        Assert.That(
            Chains(Version1, "rastertopclm"),
            Is.EqualTo(
                "gstopdf, texttopdf, imagetopdf, pdftopdf, gstoraster, gstoraster, , gstoraster rastertopclm, gstopxl, pdftops, "
                    + "gstoraster rastertohp"
            )
        );

    [Test]
    public void Version_2_packs_PCLm_from_PWG_Raster_so_that_back_sides_are_turned() =>
        Assert.That(Chains(Version2, "pwgtopclm"), Does.Contain(", gstoraster pwgtopclm, "));

    [Test]
    public void Universal_is_told_the_real_type_of_its_input_at_each_step()
    {
        string[] inputs =
        [
            "application/pdf",
            "application/postscript",
            "text/plain",
            "image/jpeg",
            "application/vnd.cups-pdf",
        ];
        string[] outputs = ["pdf", "vnd.cups-pdf", "vnd.cups-postscript", "vnd.cups-raster", "PCLm"];
        var table =
            string.Concat(inputs.Select(type => $"{type}\tapplication/vnd.universal-input\t0\t-\n"))
            + string.Concat(outputs.Select(type => $"application/vnd.universal-input application/{type} 0 universal\n"))
            + "application/vnd.universal-input image/pwg-raster 0 universal\n";
        Assert.That(
            Chains(table, "universal", "pwgtopclm"),
            Is.EqualTo(
                "universal, universal, universal, universal, universal, universal, , universal pwgtopclm, gstopxl, universal, "
                    + "universal rastertohp"
            )
        );
        var step = Installed().ToPdf("text/plain")!.Single();
        Assert.That((step.Input, step.Output), Is.EqualTo(("text/plain", "application/pdf")));
    }

    [TestCase("gs")]
    [TestCase("gstoraster")]
    public void Poppler_renders_where_Ghostscript_or_its_filter_is_absent(string absent)
    {
        UseFilters(OfCups + Version1, "", [.. Programs.Split(' ').Except([absent])]);
        Assert.That(Installed().ToPrinter(DocumentFormat.PwgRaster)!.Single().Name, Is.EqualTo("pdftoraster"));
    }

    [Test]
    public void Apple_Raster_is_never_taken_for_PDF()
    {
        UseFilters(OfCups + Version1, "", [.. Programs.Split(' ').Except(["imagetopdf"])]);
        Assert.That(Installed().ToPdf("image/jpeg"), Is.Null);
    }

    [TestCase("", null)]
    [TestCase("rastertohp", "install the package cups")]
    [TestCase("pwgtopclm gstoraster", "install the package cups-filters")]
    [TestCase("gs", "install the package ghostscript")]
    public void The_doctor_names_the_package_of_what_is_absent(string absent, string? remedy)
    {
        UseFilters(OfCups + Version2, "", [.. Programs.Split(' ').Append("pwgtopclm").Except(absent.Split(' '))]);
        Assert.That(FilterCheck.Of(Installed()).Remedy, Is.EqualTo(remedy));
    }

    private string Chains(string table, params string[] morePrograms)
    {
        UseFilters(OfCups + table, "", [.. Programs.Split(' '), .. morePrograms]);
        var filters = Installed();
        IReadOnlyList<FilterStep>?[] chains =
        [
            filters.ToPdf("application/postscript"),
            filters.ToPdf("text/plain"),
            filters.ToPdf("image/jpeg"),
            filters.Layout(),
            .. Enum.GetValues<DocumentFormat>().Select(filters.ToPrinter),
        ];
        return string.Join(", ", chains.Select(chain => string.Join(' ', chain!.Select(step => step.Name))));
    }
}
