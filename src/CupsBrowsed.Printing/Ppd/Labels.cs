using System.Text;

namespace CupsBrowsed.Printing;

/// <summary>What print dialogs show for options and choices.</summary>
internal static class Labels
{
    public static string OfOption(string option) =>
        option switch
        {
            OptionNames.PageSize or "PageRegion" => "Media Size",
            OptionNames.InputSlot => "Media Source",
            OptionNames.ColorModel => "Color Mode",
            OptionNames.Duplex => "Two-Sided Printing",
            OptionNames.Quality => "Print Quality",
            OptionNames.OutputBin => "Output Tray",
            OptionNames.Staple => "Staple",
            OptionNames.Fold => "Fold",
            OptionNames.Punch => "Punch",
            OptionNames.Cut => "Cut",
            OptionNames.Template => "Finishing Preset",
            OptionNames.Preset => "Printer Preset",
            OptionNames.Scaling => "Print Scaling",
            OptionNames.Content => "Print Optimization",
            OptionNames.Intent => "Rendering Intent",
            _ => Words(option),
        };

    public static string OfChoice(string option, string choice) =>
        (option, choice) switch
        {
            (OptionNames.PageSize or "PageRegion", _) => OfSize(choice),
            (OptionNames.Resolution, _) => choice
                .Replace("x", " x ", StringComparison.Ordinal)
                .Replace("dpi", " dpi", StringComparison.Ordinal),
            (OptionNames.Duplex, Choices.None) => "Off",
            (OptionNames.Duplex, Choices.LongEdge) => "Long Edge (Portrait)",
            (OptionNames.Duplex, Choices.ShortEdge) => "Short Edge (Landscape)",
            (OptionNames.ColorModel, Choices.Gray) => "Grayscale",
            (OptionNames.ColorModel, Choices.Rgb) => "Color",
            (OptionNames.Collate or OptionNames.Booklet, Choices.True or Choices.False) => choice == Choices.True
                ? "On"
                : "Off",
            (_, Choices.Auto or "auto") => "Automatic",
            (OptionNames.Scaling, "auto-fit") => "Shrink to Fit",
            (OptionNames.Intent, "relative-bpc") => "Relative with Black Point",
            (
                OptionNames.Scaling
                    or OptionNames.Content
                    or OptionNames.Intent
                    or OptionNames.Template
                    or OptionNames.Preset,
                _
            ) => Words(Choices.FromKeyword(choice)),
            (OptionNames.InputSlot, "ByPassTray") => "Multipurpose Tray",
            (OptionNames.InputSlot, "Manual") => "Manual Feed",
            (
                OptionNames.InputSlot,
                "Main"
                    or "Alternate"
                    or "Photo"
                    or "Top"
                    or "Middle"
                    or "Bottom"
                    or "Side"
                    or "Rear"
                    or "LargeCapacity"
            ) => Words(choice) + " Tray",
            (OptionNames.MediaType, "Stationery") => "Plain Paper",
            (OptionNames.MediaType, "StationeryLetterhead") => "Letterhead",
            (OptionNames.MediaType, _) when choice.StartsWith("Stationery", StringComparison.Ordinal) => Words(
                choice["Stationery".Length..]
            ) + " Paper",
            (OptionNames.MediaType, _) when choice.StartsWith("Photographic", StringComparison.Ordinal) => Words(
                choice["Photographic".Length..]
            ) + " Photo Paper",
            _ when Finishing.All.FirstOrDefault(finishing => finishing.Option == option && finishing.Choice == choice)
                    is { } finishing => OfFinishing(finishing.Keyword),

            // A vendor's keyword starts with its domain, backwards.
            _ when choice.Split('.', 3) is ["Com" or "Org" or "Jp", var vendor, var name] =>
                $"{(vendor.Length <= 3 ? vendor.ToUpperInvariant() : Words(vendor))} {Words(name)}",
            _ => Words(choice),
        };

    private static string OfFinishing(string keyword) =>
        keyword.Split('-', 2) switch
        {
            ["staple" or "punch" or "fold" or "trim", var where] => Words(Choices.FromKeyword(where)),
            ["staple" or "punch"] => "Automatic",
            _ => Words(Choices.FromKeyword(keyword)),
        };

    private static string OfSize(string name) =>
        name switch
        {
            _ when SizeNames.IsBorderless(name) => OfSize(name[..^SizeNames.BorderlessSuffix.Length]) + " (Borderless)",
            "Letter" or "Legal" => "US " + name,
            "FanFoldGermanLegal" => "Foolscap (8.5 x 13 in)",
            "Postcard" => "Postcard (Hagaki)",
            "DoublePostcardRotated" => "Double Postcard (Oufuku)",
            ['E', 'n', 'v', .. var kind] => "Envelope " + kind,
            ['I', 'S', 'O', .. var size] => "ISO " + size,
            ['B', >= '0' and <= '9'] => "JIS " + name,
            ['A', 'R', 'C', 'H', var size] => $"Arch {size}",
            ['A', 'n', 's', 'i', var size] => $"ANSI {size}",
            ['r', 'o', 'c', .. var size] => "ROC " + size.ToUpperInvariant(),
            [>= '0' and <= '9', .., 'm', 'm'] => name[..^2].Replace("x", " x ", StringComparison.Ordinal) + " mm",
            [>= '0' and <= '9', ..] => name.Replace("x", " x ", StringComparison.Ordinal) + " in",
            _ => Words(name, splitNumbers: false),
        };

    /// <summary><c>HPMatte90gsm</c> gives <c>HP Matte 90gsm</c>.</summary>
    private static string Words(string name, bool splitNumbers = true)
    {
        var words = new StringBuilder();
        for (var i = 0; i < name.Length; i++)
        {
            var (before, letter, after) = (i > 0 ? name[i - 1] : '.', name[i], i + 1 < name.Length ? name[i + 1] : '.');
            var startsWord =
                (char.IsUpper(letter) && (char.IsLower(before) || char.IsLower(after)))
                || (splitNumbers && char.IsDigit(letter) && char.IsLower(before));
            words
                .Append(startsWord && i > 0 ? " " : "")
                .Append(
                    letter is '.' or '_' ? ' '
                    : before is '.' or '_' ? char.ToUpperInvariant(letter)
                    : letter
                );
        }

        return words.ToString();
    }
}
