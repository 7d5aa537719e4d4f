namespace CupsBrowsed.LabTests.Paper;

/// <summary>Something that people print, and what they expect of it.</summary>
/// <param name="Name">For messages.</param>
/// <param name="Document">The file.</param>
/// <param name="Paper">The sheet that must come out.</param>
/// <param name="Options">The user's choices, parted by spaces, in PPD spelling.</param>
internal sealed record PaperJob(string Name, byte[] Document, PaperSize Paper, string Options = "")
{
    public Dialog Dialog { get; init; } = Dialogs.Lp;

    /// <summary>The chart's pages in reading order. Empty for a text.</summary>
    public ImmutableArray<int> Pages { get; init; } = [1];

    /// <summary>The size of the document's pages, if they must come out unscaled and in the middle.</summary>
    public PaperSize? Unscaled { get; init; }

    /// <summary>Whether ink must reach each edge.</summary>
    public bool Fills { get; init; }

    /// <summary>Whether its pages fit the sheet only when they are turned.</summary>
    public bool IsLandscape { get; init; }

    public int Copies { get; init; } = 1;

    public Dictionary<string, string> Chosen =>
        Options
            .Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(option => option.Split('='))
            .ToDictionary(option => option[0], option => option[1]);

    /// <summary>The jobs that make sense on a printer. The first few are the sample that each check prints.</summary>
    /// <param name="ppd">That of a hand-made queue, whose names users and their scripts have.</param>
    /// <param name="printer">Its description. That PPD offers qualities which the printer does not.</param>
    public static IEnumerable<PaperJob> For(string ppd, IppAttributes printer)
    {
        bool Has(string option, string choice) => Dialogs.Choices(ppd, option).Contains(choice);

        // Small sheets render faster, and show the same faults.
        var name = Has("PageSize", "A5") ? "A5" : Dialogs.Defaults(ppd)["PageSize"];
        var size = SizeIn(ppd, name);
        var onSize = new PaperJob("", Chart.Pdf(1, size), size, $"PageSize={name}") { Unscaled = size };
        PaperJob Job(string title, string options, Dialog dialog, int pages = 1) =>
            onSize with
            {
                Name = title,
                Document = Chart.Pdf(pages, size),
                Options = $"{onSize.Options} {options}",
                Dialog = dialog,
                Pages = [.. Enumerable.Range(1, pages)],
            };

        var (longEdge, shortEdge) = Has("Duplex", "DuplexTumble")
            ? ("Duplex=DuplexNoTumble", "Duplex=DuplexTumble")
            : ("", "");
        var qualities = printer.GetIntegers("print-quality-supported").ToList();
        var best = qualities.Contains(5) ? "cupsPrintQuality=High" : "";
        yield return Job("three pages, long edge, from GTK", longEdge, Dialogs.Gtk, pages: 3);
        yield return Job(
            "landscape, short edge, grey, from Qt",
            $"{shortEdge} ColorModel=Gray",
            Dialogs.Qt,
            pages: 2
        ) with
        {
            Document = Chart.Pdf(2, size.Turned()),
            IsLandscape = true,
        };
        yield return Job("high quality from Chromium", best, Dialogs.Chromium);
        yield return Job("a single photo, two-sided", longEdge, Dialogs.Lp) with
        {
            Document = Chart.Png(size),
            Unscaled = null,
        };
        if (Has("PageSize", "4x6.Borderless"))
        {
            var wide = new PaperSize(160, 120);
            yield return new("a borderless photo", Chart.Png(wide), PaperSize.Photo4x6, "PageSize=4x6.Borderless")
            {
                Fills = true,
            };
        }

        yield return Job("two copies from LibreOffice", longEdge, Dialogs.LibreOffice, pages: 3) with
        {
            Copies = 2,
            Pages = [1, 2, 3, 1, 2, 3],
        };
        var usual = SizeIn(ppd, Dialogs.Defaults(ppd)["PageSize"]);
        yield return new("a plain job", Chart.Pdf(1, usual), usual) { Unscaled = usual };
        yield return Job("draft from GTK", qualities.Contains(3) ? "cupsPrintQuality=Draft" : "", Dialogs.Gtk);
        yield return Job("mixed sizes", "", Dialogs.Lp, pages: 3) with
        {
            Document = Chart.Pdf(size, new PaperSize(size.Length * 1.4, size.Width * 1.4), size.Turned()),
            Unscaled = null,
        };
        yield return Job("two pages a side", "number-up=2", Dialogs.Gtk, pages: 2) with
        {
            Unscaled = null,
        };
        yield return Job("text", "", Dialogs.Lp) with
        {
            Document = [.. "Dear reader\n"u8],
            Pages = [],
            Unscaled = null,
        };
        if (Has("PageSize", "4x6.Borderless"))
        {
            var photo = PaperSize.Photo4x6;
            yield return new("a borderless page from GTK", Chart.Pdf(photo.Turned()), photo, "PageSize=4x6.Borderless")
            {
                Dialog = Dialogs.Gtk,
                Unscaled = photo,
                Fills = true,
            };
        }

        if (Has("PageSize", "EnvDL"))
        {
            var envelope = PaperSize.EnvelopeDl;
            yield return new("an envelope from LibreOffice", Chart.Pdf(envelope.Turned()), envelope, "PageSize=EnvDL")
            {
                Dialog = Dialogs.LibreOffice,
                Unscaled = envelope,
            };
        }
    }

    /// <summary>A page on each size whose name is in the one PPD and not in ours.</summary>
    public static IEnumerable<PaperJob> OnSizesOnlyIn(string ppd, string ours) =>
        from name in Dialogs.Choices(ppd, "PageSize").Except(Dialogs.Choices(ours, "PageSize"))
        let size = SizeIn(ppd, name)
        select new PaperJob($"the size {name}", Chart.Pdf(1, size), size, $"PageSize={name}") { Unscaled = size };

    public static PaperSize SizeIn(string ppd, string name)
    {
        var line = ppd.Split('\n').First(line => line.StartsWith($"*PaperDimension {name}:", StringComparison.Ordinal));
        var points = line.Split('"')[1].Split(' ').Select(number => double.Parse(number, provider: null)).ToList();
        return new PaperSize(points[0] * 25.4 / 72, points[1] * 25.4 / 72);
    }
}
