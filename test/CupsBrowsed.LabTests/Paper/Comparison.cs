namespace CupsBrowsed.LabTests.Paper;

/// <summary>One respect in which two printouts of a job are judged.</summary>
/// <param name="Name">For messages.</param>
/// <param name="AreAlike">Whether ours and the hand-made queue's agree in it.</param>
/// <param name="Standard">What decides, where something does.</param>
/// <param name="Holds">Whether a printout is as that says. Null where it says nothing about this job.</param>
internal sealed record Aspect(string Name, bool AreAlike, string Standard, Func<Printout, bool>? Holds);

/// <summary>
/// One job as it came out of our queue and of a hand-made one. Ours must keep to the standards, and may differ only
/// where the other does not.
/// </summary>
internal sealed class Comparison(PaperJob job, IppAttributes printer, Printout ours, Printout theirs)
{
    private static readonly string[] MarginNames = ["left", "top", "right", "bottom"];

    public IEnumerable<string> Problems =>
        from aspect in Aspects()
        let isWrong = aspect.Holds?.Invoke(ours) == false
        where isWrong || (!aspect.AreAlike && !IsExplained(aspect))
        select $"{job.Name}: {aspect.Name} {(isWrong ? $"breaks {aspect.Standard}" : "differs without a reason")}"
            + $"\n  ours {ours}\n  hand-made {theirs}";

    public IEnumerable<string> ExplainedDifferences =>
        Aspects()
            .Where(aspect => !aspect.AreAlike && IsExplained(aspect))
            .Select(aspect => $"{job.Name}: {aspect.Name}, by {aspect.Standard}");

    private static bool IsCentred(Printout printout, Mark mark, PaperSize page)
    {
        var half = Chart.MarkSize(page) / 2;
        var (x, y) = (printout.Paper.Width / 2, printout.Paper.Length / 2);
        return mark.Area.IsCloseTo(new Area(x - half, y - half, x + half, y + half));
    }

    private static Area Printable(Printout printout)
    {
        var media = printout.Job.GetCollection("media-col");
        var margins = MarginNames.Select(edge => (media?.GetInteger($"media-{edge}-margin") ?? 0) / 100.0).ToList();
        return new Area(margins[0], margins[1], printout.Paper.Width - margins[2], printout.Paper.Length - margins[3]);
    }

    private static bool IsSideways(Mark mark) => mark.Up is Edge.Left or Edge.Right;

    private bool IsExplained(Aspect aspect) => aspect.Holds?.Invoke(theirs) == false;

    private bool Alike<T>(Func<Printout, IEnumerable<T>> read) => read(ours).SequenceEqual(read(theirs));

    private IEnumerable<Aspect> Aspects()
    {
        const string AsAsked = "RFC 8011, 5.2";
        var sides = job.Chosen.TryGetValue("Duplex", out var duplex) ? Dialogs.Sides(duplex) : null;
        var color =
            printer.GetBoolean("color-supported") == true && job.Chosen.GetValueOrDefault("ColorModel") != "Gray";
        yield return new("the paper", ours.Paper.IsCloseTo(theirs.Paper), AsAsked, printout =>
            printout.Paper.IsCloseTo(job.Paper)
        );
        yield return new("the headers", Alike(printout => printout.Faults), "PWG 5102.4, 4.3", printout =>
            printout.Faults.IsEmpty
        );
        yield return new("the sides", ours.Sides == theirs.Sides, AsAsked, printout =>
            printout.Sides == (sides ?? printer.GetString("sides-default") ?? "one-sided")
        );
        yield return new("the order", Alike(printout => printout.Marks.Select(mark => mark.Page)), AsAsked, printout =>
            printout.Marks.Select(mark => mark.Page).SequenceEqual(job.Pages)
        );
        yield return new("the sheets", ours.Sheets.Length == theirs.Sheets.Length, AsAsked, WastesNoSheet);
        yield return new(
            "a lone page's side",
            Alike(printout => printout.Sheets.Select(sheet => sheet.Front.IsBlank)),
            "RFC 8011, 5.2.8",
            printout => printout.Reading.Length > 1 || !printout.Sheets[0].Front.IsBlank
        );
        yield return new(
            "the colour",
            Alike(printout => printout.Reading.Select(side => side.Color).Distinct()),
            "PWG 5100.13, print-color-mode",
            printout => job.Pages.IsEmpty || printout.Reading.All(side => side.Color == color)
        );
        yield return Resolution();
        yield return Turn();
        yield return Placement();
    }

    private bool WastesNoSheet(Printout printout)
    {
        var sidesOfCopy = printout.Reading.Length / job.Copies;
        return printout.Sheets.Length
            == job.Copies * (printout.Sides == "one-sided" ? sidesOfCopy : (sidesOfCopy + 1) / 2);
    }

    /// <summary>A printer that is sent PDF picks its own.</summary>
    private Aspect Resolution()
    {
        var (dpi, theirDpi) = (ours.Reading[0].Resolution, theirs.Reading[0].Resolution);
        var isAlike = dpi == theirDpi || dpi is null || theirDpi is null;
        return new("the resolution", isAlike, "RFC 8011, 5.2.12 and 5.2.13", printout =>
            printout.Reading[0].Resolution is not { } used || used == WantedResolution(printout.Format)
        );
    }

    private int WantedResolution(string format)
    {
        var apple = printer.GetStrings("urf-supported").Where(item => item.StartsWith("RS", StringComparison.Ordinal));
        List<int> listed = format switch
        {
            "image/urf" =>
            [
                .. apple.SelectMany(item => item[2..].Split('-')).Select(dpi => int.Parse(dpi, provider: null)),
            ],
            "image/pwg-raster" =>
            [
                .. printer.GetResolutions("pwg-raster-document-resolution-supported").Select(dpi => dpi.X),
            ],
            _ => [.. printer.GetResolutions("pclm-source-resolution-supported").Select(dpi => dpi.X)],
        };
        var usual = printer.GetResolutions("printer-resolution-default").First().X;
        return job.Chosen.GetValueOrDefault("cupsPrintQuality") switch
        {
            "Draft" => listed.Min(),
            "High" => listed.Max(),
            _ => listed.MinBy(dpi => Math.Abs(dpi - usual)),
        };
    }

    /// <summary>CUPS turns pages clockwise whatever the printer prefers, and pictures the other way.</summary>
    private Aspect Turn()
    {
        var prefersLeft = printer.GetInteger("landscape-orientation-requested-preferred") == 4;
        var isAlike = Alike(printout => printout.Marks.Select(mark => (mark.Up, mark.Mirrored)));
        return new("the way up", isAlike, "PWG 5100.13, landscape-orientation-requested-preferred", printout =>
            printout.Marks.All(mark => !mark.Mirrored && mark.Up != Edge.Bottom)
            && (
                isAlike
                || printout.Marks.Where(IsSideways).All(mark => mark.Up == (prefersLeft ? Edge.Left : Edge.Right))
            )
        );
    }

    /// <summary>Ink outside the margins that a job asks for is cut off by the printer, so it does not count.</summary>
    private Aspect Placement()
    {
        var isAlike =
            ours.Reading.Length == theirs.Reading.Length
            && ours.Reading.Zip(theirs.Reading).All(pair => AreAlike(pair.First, pair.Second));
        if (job.Fills || job.Unscaled is not null)
        {
            return new("the ink", isAlike, "PWG 5100.13, print-scaling", printout =>
                (
                    !job.Fills
                    || printout.Reading.All(side =>
                        side.Inked!.IsCloseTo(new Area(0, 0, job.Paper.Width, job.Paper.Length))
                    )
                )
                && (job.Unscaled is null || printout.Marks.All(mark => IsCentred(printout, mark, job.Unscaled)))
                && HasStatedMargins(printout)
            );
        }

        return new("the ink", isAlike, "PWG 5100.7, the margins of media-col", HasStatedMargins);

        bool AreAlike(Side one, Side other) =>
            Visible(one, ours).IsCloseTo(Visible(other, theirs))
            && one.Marks.Length == other.Marks.Length
            && one.Marks.All(mark => other.Marks.Any(theirMark => theirMark.Area.IsCloseTo(mark.Area)));

        static Area Visible(Side side, Printout printout) => side.Inked!.Within(Printable(printout));
    }

    /// <summary>Those of the size in the printer's database, or else those of its default paper.</summary>
    private bool HasStatedMargins(Printout printout)
    {
        var asked = printout.Job.GetCollection("media-col");
        var stated = printer
            .GetCollections("media-col-database")
            .Where(entry => SizeOf(entry).IsCloseTo(printout.Paper))
            .DefaultIfEmpty(printer.GetCollection("media-col-default"));
        return job.Fills
            || asked?.Contains("media-top-margin") != true
            || stated.Any(entry =>
                entry?.Contains("media-top-margin") != true
                || MarginNames.All(edge => Margin(entry, edge) == Margin(asked, edge))
            );

        static int? Margin(IppAttributes media, string edge) => media.GetInteger($"media-{edge}-margin");

        static PaperSize SizeOf(IppAttributes media) =>
            new(
                (media.GetCollection("media-size")?.GetInteger("x-dimension") ?? 0) / 100.0,
                (media.GetCollection("media-size")?.GetInteger("y-dimension") ?? 0) / 100.0
            );
    }
}
