using System.Globalization;
using System.IO.Compression;

namespace CupsBrowsed.Lab;

/// <param name="Front">The side that is printed first, which is the coated one of photo paper.</param>
/// <param name="Back">As seen after turning the sheet over its bound edge. Null if nothing was sent for it.</param>
public sealed record Sheet(Side Front, Side? Back);

/// <summary>The stack that a printer makes of a job, if it keeps to RFC 8011, PWG 5102.4 and its own description.</summary>
public sealed class Printout
{
    private const string OneSided = "one-sided";

    private readonly IppAttributes printer;
    private readonly ImmutableArray<PageImage> pages;

    /// <param name="data">The document.</param>
    /// <param name="job">The job's attributes.</param>
    /// <param name="printer">The printer's description.</param>
    public Printout(byte[] data, IppAttributes job, IppAttributes printer)
    {
        (Job, this.printer, pages) = (job, printer, PageImage.Decode(data));
        Format = PrintedDocument.FormatOf(PrintedDocument.WithoutPjl(data));
        Sides = job.GetString("sides") ?? pages[0].Header?.Sides ?? printer.GetString("sides-default") ?? OneSided;
        Paper = RequestedSize() ?? pages[0].Size;

        var perSheet = Sides == OneSided ? 1 : 2;
        var oneCopy = pages.Select((_, index) => Look(index)).Chunk(perSheet).ToList();
        var copies = job.GetInteger("copies") ?? 1;
        var all =
            job.GetString("multiple-document-handling") == "separate-documents-uncollated-copies"
                ? oneCopy.SelectMany(sheet => Enumerable.Repeat(sheet, copies))
                : Enumerable.Repeat(oneCopy, copies).SelectMany(copy => copy);
        Sheets = [.. all.Select(sides => new Sheet(sides[0], sides.ElementAtOrDefault(1)))];
    }

    public IppAttributes Job { get; }

    /// <summary>The MIME type, going by the data.</summary>
    public string Format { get; }

    /// <summary>The size that the job asks the printer to feed.</summary>
    public PaperSize Paper { get; }

    /// <summary>As IPP's <c>sides</c>.</summary>
    public string Sides { get; }

    /// <summary>In the order of printing, with the copies that the printer makes.</summary>
    public ImmutableArray<Sheet> Sheets { get; }

    /// <summary>The sides with ink on them, as somebody who leafs through the stack meets them.</summary>
    public ImmutableArray<Side> Reading
    {
        get
        {
            var sides = Sheets.SelectMany(sheet => new[] { sheet.Front, sheet.Back }).OfType<Side>();
            return [.. (IsFaceUp() ? sides.Reverse() : sides).Where(side => !side.IsBlank)];
        }
    }

    /// <summary>The chart's pages in <see cref="Reading"/> order.</summary>
    public ImmutableArray<Mark> Marks => [.. Reading.SelectMany(side => side.Marks)];

    /// <summary>Where the data contradicts the job's attributes or what the printer asks for.</summary>
    public ImmutableArray<string> Faults => [.. pages.SelectMany((_, index) => FaultsOf(index)).Distinct()];

    public static Printout Of(EmulatedPrinter printer, ReceivedJob job) =>
        new(Uncompressed(job), job.Attributes, printer.Description);

    public override string ToString() =>
        $"{Paper} {Sides} as {Format}"
        + string.Concat(Sheets.Select(sheet => $"\n    {sheet.Front}{(sheet.Back is { } back ? $" | {back}" : "")}"));

    private static byte[] Uncompressed(ReceivedJob job)
    {
        if (job.Data is not [0x1F, 0x8B, ..])
        {
            return job.Data;
        }

        using var gzip = new GZipStream(new MemoryStream(job.Data), CompressionMode.Decompress);
        using var data = new MemoryStream();
        gzip.CopyTo(data);
        return data.ToArray();
    }

    private Side Look(int index)
    {
        var (crossFeed, feed) = TransformOf(index);
        var side = pages[index].Look(crossFeed, feed);
        var mode = Job.GetString("print-color-mode") ?? Job.GetString("output-mode") ?? "";
        var isGrey =
            printer.GetBoolean("color-supported") == false || mode.EndsWith("monochrome", StringComparison.Ordinal);
        return isGrey ? side with { Color = false } : side;
    }

    /// <summary>How the printer expects a page's bitmap to be mirrored: table 9 of PWG 5102.4.</summary>
    private (int CrossFeed, int Feed) TransformOf(int index) =>
        (index % 2 == 1 ? SheetBack() : null, Sides) switch
        {
            ("flipped", "two-sided-long-edge") => (1, -1),
            ("flipped", "two-sided-short-edge") => (-1, 1),
            ("rotated", "two-sided-long-edge") or ("manual-tumble", "two-sided-short-edge") => (-1, -1),
            _ => (1, 1),
        };

    private string? SheetBack()
    {
        var apple = printer.GetStrings("urf-supported").FirstOrDefault(item => item is ['D', 'M', _]) switch
        {
            "DM2" => "flipped",
            "DM3" => "rotated",
            "DM4" => "manual-tumble",
            _ => null,
        };
        return Format switch
        {
            "image/urf" => apple,
            "image/pwg-raster" => printer.GetString("pwg-raster-document-sheet-back") ?? apple,
            "application/PCLm" => printer.GetString("pclm-raster-back-side") ?? apple,
            _ => null,
        };
    }

    private bool IsFaceUp()
    {
        var bins = printer.GetStrings("output-bin-supported").ToList();
        var bin = Job.GetString("output-bin") ?? printer.GetString("output-bin-default") ?? bins.FirstOrDefault() ?? "";
        var tray = printer.GetStrings("printer-output-tray").ElementAtOrDefault(bins.IndexOf(bin)) ?? "";
        bool Says(string words) => tray.Contains(words, StringComparison.OrdinalIgnoreCase);
        return Says("stackingorder=lastToFirst")
            || (!Says("stackingorder=firstToLast") && (bin == "face-up" || Says("pagedelivery=faceUp")));
    }

    private PaperSize? RequestedSize()
    {
        if (Job.GetCollection("media-col")?.GetCollection("media-size") is { } size)
        {
            return new(size.GetInteger("x-dimension")!.Value / 100.0, size.GetInteger("y-dimension")!.Value / 100.0);
        }

        if (Job.GetString("media")?.Split('_') is not [_, _, var measure])
        {
            return null;
        }

        var unit = measure.EndsWith("in", StringComparison.Ordinal) ? 25.4 : 1;
        var sides = measure[..^2].Split('x').Select(side => double.Parse(side, CultureInfo.InvariantCulture)).ToList();
        return new(sides[0] * unit, sides[1] * unit);
    }

    private IEnumerable<string> FaultsOf(int index)
    {
        var page = pages[index];
        if (!page.Size.IsCloseTo(Paper))
        {
            yield return $"a page of {page.Size} for a sheet of {Paper}";
        }

        if (page.Header is { } header && header.Sides != Sides)
        {
            yield return $"a header says {header.Sides} in a job that is {Sides}";
        }

        if (Format == "image/urf" && page.Header!.Bits < 8)
        {
            yield return "a page of fewer bits than urf-supported can list";
        }

        if (page.Header?.Transform is { } stated && stated != TransformOf(index))
        {
            yield return $"a header states the transform {stated} where the printer needs {TransformOf(index)}";
        }
    }
}
