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

    /// <summary>Those of a job that only our queue has printed.</summary>
    public static IEnumerable<string> ProblemsOf(PaperJob job, IppAttributes printer, Printout ours) =>
        new Comparison(job, printer, ours, ours).Problems;

    private static bool IsCentred(Printout printout, Mark mark, PaperSize page)
    {
        var half = Chart.MarkSize(page) / 2;
        var (x, y) = (printout.Paper.Width / 2, printout.Paper.Length / 2);
        return mark.Area.IsCloseTo(new Area(x - half, y - half, x + half, y + half));
    }

    private static bool IsSideways(Mark mark) => mark.Up is Edge.Left or Edge.Right;

    private static bool IsOnTheBack(Printout printout) =>
        printout.Reading.Length == 1 && printout.Sheets[0].Front.IsBlank;

    /// <summary>The order is judged by itself, and must not make every side differ.</summary>
    private static List<Side> ByPage(Printout printout) =>
        [.. printout.Reading.OrderBy(side => side.Marks.FirstOrDefault()?.Page)];

    private static bool HaveSameMarks(Side one, Side other) =>
        one.Marks.Length == other.Marks.Length
        && one.Marks.Zip(other.Marks).All(pair => IsAtSamePlace(pair.First, pair.Second, one.Size));

    /// <summary>For the reader. The way up is judged by itself, and puts the first of two pages at the other end.</summary>
    private static bool IsAtSamePlace(Mark one, Mark other, PaperSize sheet)
    {
        var isOpposite = IsSideways(one) && IsSideways(other) && one.Up != other.Up;
        var (left, top, right, bottom) = other.Area;
        var turned = new Area(sheet.Width - right, sheet.Length - bottom, sheet.Width - left, sheet.Length - top);
        return one.Area.IsCloseTo(other.Area) || (isOpposite && one.Area.IsCloseTo(turned));
    }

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
        yield return new("a lone page's side", IsOnTheBack(ours) == IsOnTheBack(theirs), "RFC 8011, 5.2.8", printout =>
            !IsOnTheBack(printout)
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
        var isAlike = Alike(printout =>
            printout.Marks.Select(mark => (mark.Page, mark.Up, mark.Mirrored)).Distinct().Order()
        );
        return new("the way up", isAlike, "PWG 5100.13, landscape-orientation-requested-preferred", printout =>
            job.Pages.All(page => printout.Marks.Any(mark => mark.Page == page))
            && printout.Marks.All(mark => !mark.Mirrored && mark.Up != Edge.Bottom)
            && (!job.IsLandscape || printout.Marks.All(IsSideways))
            && (
                isAlike
                || !theirs.Marks.Any(IsSideways)
                || printout.Marks.Where(IsSideways).All(mark => mark.Up == (prefersLeft ? Edge.Left : Edge.Right))
            )
        );
    }

    /// <summary>Ink outside the printer's margins is cut off, so it does not count.</summary>
    private Aspect Placement()
    {
        var printable = Printable();
        var pairs = ByPage(ours).Zip(ByPage(theirs)).ToList();
        var standard = job.Fills ? "PWG 5100.13, print-scaling" : "PWG 5100.7, the margins of media-col";
        return new("the ink", pairs.TrueForAll(AreAlike), standard, printout =>
            printout.Reading.All(side => IsWellPlaced(printout, side, printable))
            && !pairs.Exists(pair => printout == ours ? IsCut(pair.First, pair.Second) : IsCut(pair.Second, pair.First))
        );

        Area Visible(Side side) => side.Inked!.Within(printable);

        bool AreAlike((Side Ours, Side Theirs) pair) =>
            HaveSameMarks(pair.Ours, pair.Theirs) && Visible(pair.Ours).IsCloseTo(Visible(pair.Theirs));

        // The pages lie in the same place, and one printout lacks an edge that the printer could have printed.
        bool IsCut(Side side, Side other) =>
            !side.Marks.IsEmpty
            && HaveSameMarks(side, other)
            && !Visible(side).Within(Visible(other)).IsCloseTo(Visible(other));
    }

    private bool IsWellPlaced(Printout printout, Side side, Area printable)
    {
        const double Bearing = 1.25;
        const double LineHeight = 5;
        var ink = side.Inked!.Within(printable);
        if (job.Pages.IsEmpty)
        {
            return ink.Left - printable.Left < Bearing && ink.Top - printable.Top < LineHeight;
        }

        if (side.Marks.IsEmpty)
        {
            return false;
        }

        if (job.Unscaled is null && !job.Fills)
        {
            return printable.Width - ink.Width < 2 || printable.Height - ink.Height < 2;
        }

        return ink.IsCloseTo(printable)
            && (job.Unscaled is null || side.Marks.All(mark => IsCentred(printout, mark, job.Unscaled)));
    }

    /// <summary>
    /// By the margins of the size in the printer's database, or else those of its default paper, or else the narrowest
    /// that it lists.
    /// </summary>
    private Area Printable()
    {
        var narrowest = MarginNames.Select(edge =>
            printer.GetIntegers($"media-{edge}-margin-supported").Order().FirstOrDefault(margin => margin > 0)
        );
        var stated = printer
            .GetCollections("media-col-database")
            .Where(entry => SizeOf(entry).IsCloseTo(job.Paper))
            .Append(printer.GetCollection("media-col-default") ?? [])
            .Select(entry => MarginNames.Select(edge => entry.GetInteger($"media-{edge}-margin") ?? 0))
            .FirstOrDefault(edges => edges.Sum() > 0, narrowest);
        var margins = stated.Select(margin => job.Fills ? 0 : margin / 100.0).ToList();
        return new Area(margins[0], margins[1], job.Paper.Width - margins[2], job.Paper.Length - margins[3]);

        static PaperSize SizeOf(IppAttributes media)
        {
            var size = media.GetCollection("media-size");
            return new((size?.GetInteger("x-dimension") ?? 0) / 100.0, (size?.GetInteger("y-dimension") ?? 0) / 100.0);
        }
    }
}
