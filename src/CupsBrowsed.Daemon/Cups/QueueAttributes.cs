using System.Globalization;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Daemon.Cups;

/// <summary>
/// A queue's settings as text under their IPP names, to and from cupsd. A setting that has the value which cupsd
/// gives a new queue is left out.
/// </summary>
internal static class QueueAttributes
{
    public const string Info = "printer-info";
    public const string Location = "printer-location";
    public const string Shared = "printer-is-shared";
    public const string Accepting = "printer-is-accepting-jobs";
    public const string State = "printer-state";
    public const string StateMessage = "printer-state-message";
    public const string ErrorPolicy = "printer-error-policy";
    public const string AuthInfoRequired = "auth-info-required";
    public const string Mark = "cups-browsed-default";
    public const string DefaultSuffix = "-default";
    public const string Stopped = "stopped";

    private const string Idle = "idle";

    /// <summary>Each setting that is no job default, with its syntax and the value that means "not set".</summary>
    private static readonly Dictionary<string, (IppTag Tag, string Neutral)> Fixed = new()
    {
        [Info] = (IppTag.Text, ""),
        [Location] = (IppTag.Text, ""),
        ["printer-geo-location"] = (IppTag.Uri, ""),
        ["printer-organization"] = (IppTag.Text, ""),
        ["printer-organizational-unit"] = (IppTag.Text, ""),
        [Shared] = (IppTag.Boolean, "false"),
        [Accepting] = (IppTag.Boolean, "true"),
        [State] = (IppTag.Enum, Idle),
        [StateMessage] = (IppTag.Text, ""),
        [ErrorPolicy] = (IppTag.Name, ""),
        ["printer-op-policy"] = (IppTag.Name, "default"),
        ["requesting-user-name-allowed"] = (IppTag.Name, "all"),
        ["requesting-user-name-denied"] = (IppTag.Name, "none"),
        ["job-quota-period"] = (IppTag.Integer, "0"),
        ["job-k-limit"] = (IppTag.Integer, "0"),
        ["job-page-limit"] = (IppTag.Integer, "0"),
        ["job-sheets-default"] = (IppTag.Name, "none,none"),
    };

    /// <summary>The job defaults that cupsd reports for a queue that has none.</summary>
    private static readonly Dictionary<string, string> BuiltInDefaults = new()
    {
        ["copies-default"] = "1",
        ["document-format-default"] = "application/octet-stream",
        ["job-cancel-after-default"] = "10800",
        ["job-hold-until-default"] = "no-hold",
        ["job-priority-default"] = "50",
        ["number-up-default"] = "1",
    };

    public static QueueOptions None { get; } = ImmutableSortedDictionary.Create<string, string>(StringComparer.Ordinal);

    public static ImmutableArray<string> Policies { get; } = [ErrorPolicy, "printer-op-policy"];

    /// <summary>What to ask cupsd for.</summary>
    public static IEnumerable<string> Requested => [.. Fixed.Keys, "printer-defaults"];

    public static bool IsKnown(string name) => Fixed.ContainsKey(name) || IsJobDefault(name);

    /// <summary>The job defaults among a queue's settings, under the names that they have in a job.</summary>
    public static QueueOptions JobDefaultsIn(QueueOptions options) =>
        None.SetItems(
            options
                .Where(option => IsJobDefault(option.Key))
                .Select(option => KeyValuePair.Create(option.Key[..^DefaultSuffix.Length], option.Value))
        );

    public static bool IsNeutral(string name, string value) =>
        value.Length == 0
        || value == (Fixed.TryGetValue(name, out var known) ? known.Neutral : BuiltInDefaults.GetValueOrDefault(name));

    public static QueueOptions Read(IppAttributes printer, LocalQueue queue)
    {
        var options = None.ToBuilder();

        // cupsd lists stored job defaults before this one, and those that it derives from the PPD after it.
        var derived = false;
        foreach (var attribute in printer)
        {
            derived |= attribute.Name == "notify-events-default";
            if (Fixed.ContainsKey(attribute.Name) || (!derived && IsJobDefault(attribute.Name)))
            {
                options.TryAdd(attribute.Name, string.Join(',', attribute.Values.Select(TextOf)));
            }
        }

        var paused = queue is { State: IppPrinterState.Stopped, StoppedByProgram: false };
        options[State] = paused ? Stopped : Idle;
        options[StateMessage] = paused ? queue.StateMessage : "";
        options.RemoveRange([
            .. options.Where(option => IsNeutral(option.Key, option.Value)).Select(option => option.Key),
        ]);
        return options.ToImmutable();
    }

    /// <param name="name">The setting.</param>
    /// <param name="value">Null returns it to "not set".</param>
    public static IppAttribute Encode(string name, string? value)
    {
        if (name == AuthInfoRequired)
        {
            return IppAttribute.Keyword(name, (value ?? "none").Split(','));
        }

        if (!Fixed.TryGetValue(name, out var known))
        {
            // cupsd stores any job default as text, and only takes it as a single value.
            return value is null
                ? IppAttribute.OutOfBand(name, IppTag.DeleteAttribute)
                : IppAttribute.Named(name, value);
        }

        value ??= known.Neutral;
        return known.Tag switch
        {
            IppTag.Boolean => IppAttribute.Boolean(name, value == "true"),
            IppTag.Enum => IppAttribute.Enum(
                name,
                (int)(value == Stopped ? IppPrinterState.Stopped : IppPrinterState.Idle)
            ),
            IppTag.Integer => IppAttribute.Integer(
                name,
                int.TryParse(value, CultureInfo.InvariantCulture, out var number) ? number : 0
            ),
            IppTag.Name => IppAttribute.Named(name, value.Split(',')),
            _ => IppAttribute.Strings(known.Tag, name, value),
        };
    }

    private static bool IsJobDefault(string name) =>
        name.EndsWith(DefaultSuffix, StringComparison.Ordinal)
        && !name.StartsWith("cups-browsed", StringComparison.Ordinal)
        && !name.StartsWith("notify-", StringComparison.Ordinal);

    private static string TextOf(IppValue value) =>
        value switch
        {
            IppString text => text.Value,
            IppInteger number => number.Value.ToString(CultureInfo.InvariantCulture),
            IppBoolean flag => flag.Value ? "true" : "false",
            IppRange range => $"{range.Lower}-{range.Upper}",
            IppResolution dots => (dots.X == dots.Y ? $"{dots.X}" : $"{dots.X}x{dots.Y}")
                + (dots.Unit == IppResolutionUnit.PerInch ? "dpi" : "dpcm"),
            IppCollection collection => $"{{{string.Join(' ', collection.Members.Select(TextOfMember))}}}",
            _ => "",
        };

    private static string TextOfMember(IppAttribute member) =>
        $"{member.Name}={string.Join(',', member.Values.Select(TextOf))}";
}
