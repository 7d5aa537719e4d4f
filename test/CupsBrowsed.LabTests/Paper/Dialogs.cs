using System.Text.RegularExpressions;

namespace CupsBrowsed.LabTests.Paper;

/// <summary>The options that applications send for a user's choices, which are given in PPD spelling.</summary>
internal delegate IEnumerable<string> Dialog(string ppd, IReadOnlyDictionary<string, string> chosen);

internal static partial class Dialogs
{
    /// <summary>Applications send their requests themselves, without the defaults that <c>lp</c> adds.</summary>
    public static void Print(Cupsd cups, string queue, PaperJob job)
    {
        List<string> options = [$"copies={job.Copies}", .. job.Dialog(cups.Ppd(queue), job.Chosen)];
        if (job.Dialog == Lp)
        {
            cups.Print(queue, job.Document, options);
            return;
        }

        var request = IppMessage.Request(
            IppOperation.PrintJob,
            Cupsd.UriOf(queue),
            IppAttribute.Named("requesting-user-name", "root")
        );
        request = request.With(IppGroupTag.Job, options.Select(AttributeOf));
        Assert.That(cups.Send(request, job.Document).IsSuccess, job.Name);
    }

    public static IEnumerable<string> Lp(string ppd, IReadOnlyDictionary<string, string> chosen) =>
        chosen.Select(option => $"{option.Key}={option.Value}");

    /// <summary>Every option of the PPD, changed or not. Firefox prints through this dialog too.</summary>
    public static IEnumerable<string> Gtk(string ppd, IReadOnlyDictionary<string, string> chosen)
    {
        var options = Defaults(ppd);
        options.Remove("Collate");
        options["number-up"] = "1";
        options["number-up-layout"] = "lrtb";
        options["job-priority"] = "50";
        options["job-sheets"] = "none,none";
        return Lp(ppd, With(options, chosen));
    }

    /// <summary>
    /// The size as <c>media</c> under its PPD name, and the sides in IPP's words. Its <c>landscape</c> has no value, which
    /// libcups sends as false.
    /// </summary>
    public static IEnumerable<string> Qt(string ppd, IReadOnlyDictionary<string, string> chosen)
    {
        var options = With(Defaults(ppd, "PageSize", "Duplex", "ColorModel"), chosen);
        options.Remove("PageSize", out var size);
        options.Remove("Duplex", out var duplex);
        return [$"media={size}", $"sides={Sides(duplex)}", "landscape=false", .. Lp(ppd, options)];
    }

    /// <summary>The size, and only those other options that were changed.</summary>
    public static IEnumerable<string> LibreOffice(string ppd, IReadOnlyDictionary<string, string> chosen) =>
        ["collate=true", "job-sheets=none", .. Lp(ppd, With(Defaults(ppd, "PageSize"), chosen))];

    /// <summary>The few options of its own dialog, always with the resolution, and the colour in both spellings.</summary>
    public static IEnumerable<string> Chromium(string ppd, IReadOnlyDictionary<string, string> chosen)
    {
        var options = With(Defaults(ppd, "PageSize", "Duplex", "ColorModel", "Resolution"), chosen);
        options.Remove("PageSize", out var size);
        var mode = options.GetValueOrDefault("ColorModel") == "Gray" ? "monochrome" : "color";
        return [$"media={size}", $"print-color-mode={mode}", "collate=true", .. Lp(ppd, options)];
    }

    public static string Sides(string? duplex) =>
        duplex switch
        {
            "DuplexNoTumble" => "two-sided-long-edge",
            "DuplexTumble" => "two-sided-short-edge",
            _ => "one-sided",
        };

    /// <summary>The options that a dialog shows, with their defaults: all, unless some are named.</summary>
    public static Dictionary<string, string> Defaults(string ppd, params string[] names) =>
        Default()
            .Matches(ppd)
            .Select(line => (Name: line.Groups[1].Value, line.Groups[2].Value))
            .Where(option => option.Name != "PageRegion" && (names is [] || names.Contains(option.Name)))
            .Where(option => ppd.Contains($"*CloseUI: *{option.Name}\n", StringComparison.Ordinal))
            .DistinctBy(option => option.Name)
            .ToDictionary();

    public static string[] Choices(string ppd, string option) =>
        [.. Regex.Matches(ppd, $@"(?m)^\*{Regex.Escape(option)} ([^/:]+)").Select(line => line.Groups[1].Value)];

    /// <summary>With the syntax that libcups gives it.</summary>
    private static IppAttribute AttributeOf(string option)
    {
        var (name, value) = (option.Split('=')[0], option.Split('=')[1]);
        return name switch
        {
            "copies" or "number-up" or "job-priority" => IppAttribute.Integer(name, int.Parse(value, provider: null)),
            "media" or "sides" or "print-color-mode" or "print-scaling" => IppAttribute.Keyword(name, value),
            _ when bool.TryParse(value, out var isOn) => IppAttribute.Boolean(name, isOn),
            _ => IppAttribute.Named(name, value.Split(',')),
        };
    }

    private static Dictionary<string, string> With(
        Dictionary<string, string> options,
        IReadOnlyDictionary<string, string> chosen
    ) => chosen.Concat(options).DistinctBy(option => option.Key).ToDictionary();

    [GeneratedRegex(@"(?m)^\*Default([^:]+): (\S+)")]
    private static partial Regex Default();
}
