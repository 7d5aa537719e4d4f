using System.Text;

namespace CupsBrowsed.Printing;

/// <summary>Reads the file at <c>printer-strings-uri</c> (PWG 5100.13): lines of <c>"key" = "text";</c> in UTF-8.</summary>
internal static class StringsFile
{
    public const int MaxBytes = 1 << 20;

    private const int MaxLineLength = 2000;
    private const string SizePrefix = "media.";

    /// <summary>The printer's names for what it lists, each as one short, safe line.</summary>
    public static ImmutableSortedDictionary<string, string> LabelsFor(
        PrinterCapabilities printer,
        ReadOnlySpan<byte> file
    )
    {
        HashSet<string> wanted =
        [
            .. printer.Media.Sizes.Select(size => SizePrefix + SizeNames.NameOf(size.Sheet)),
            .. printer.Media.Sources.Values.Select(keyword => $"media-source.{keyword}"),
            .. printer.Media.Types.Values.Select(keyword => $"media-type.{keyword}"),
            .. printer.Supported("output-bin").Values.Select(keyword => $"output-bin.{keyword}"),
            .. printer.Supported("finishing-template").Values.Select(keyword => $"finishing-template.{keyword}"),
            .. printer.Presets.Select(preset => $"preset-name.{preset.Name}"),
        ];
        var labels = ImmutableSortedDictionary.CreateBuilder<string, string>(StringComparer.Ordinal);
        foreach (var range in file.SplitAny("\r\n"u8))
        {
            var line = file[range].Length > MaxLineLength ? "" : Encoding.UTF8.GetString(file[range]);
            var rest = line.AsSpan().TrimStart('\uFEFF');
            if (
                TakeQuoted(ref rest) is { } name
                && WithPpdSize(name) is var key
                && wanted.Contains(key)
                && rest.TrimStart() is ['=', .. var value]
                && SafeText.Line(TakeQuoted(ref value), PpdText.MaxLabelBytes) is { Length: > 0 } label
            )
            {
                labels[key] = label;
            }
        }

        return labels.ToImmutable();
    }

    /// <summary>A size has several IPP names, so it is kept under its PPD name. Any other key stays as it is.</summary>
    public static string WithPpdSize(string key) =>
        key.StartsWith(SizePrefix, StringComparison.Ordinal)
            ? SizePrefix + SizeNames.ChoiceFor(key[SizePrefix.Length..])
            : key;

    /// <summary>Null unless a whole quoted string comes next. An escaped line break or tab becomes a space.</summary>
    public static string? TakeQuoted(ref ReadOnlySpan<char> rest)
    {
        rest = rest.TrimStart();
        if (rest is ['"', .. var inner] && inner.IndexOfAny('"', '\\') is >= 0 and var end && inner[end] == '"')
        {
            rest = inner[(end + 1)..];
            return inner[..end].ToString();
        }

        var text = new StringBuilder();
        for (var index = 1; rest is ['"', ..] && index < rest.Length; index++)
        {
            if (rest[index] == '"')
            {
                rest = rest[(index + 1)..];
                return text.ToString();
            }

            var isEscaped = rest[index] == '\\' && index + 1 < rest.Length;
            index += isEscaped ? 1 : 0;
            text.Append(isEscaped && rest[index] is 'n' or 'r' or 't' ? ' ' : rest[index]);
        }

        return null;
    }
}
