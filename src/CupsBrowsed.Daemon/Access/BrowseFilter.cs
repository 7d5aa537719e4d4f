using System.Globalization;
using System.Text.RegularExpressions;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Discovery;
using CupsBrowsed.Daemon.Queues;

namespace CupsBrowsed.Daemon.Access;

/// <summary>One <c>BrowseFilter [NOT] [EXACT] field [value]</c> line.</summary>
internal sealed class BrowseFilter
{
    private readonly bool negated;
    private readonly bool exact;
    private readonly string field;
    private readonly string value;
    private readonly Regex? pattern;

    private BrowseFilter(bool negated, bool exact, string field, string value, string origin)
    {
        (this.negated, this.exact, this.field, this.value, Origin) = (negated, exact, field, value, origin);

        // Most patterns are plain words, which need not cost the memory of the regular expression engine.
        pattern = exact || !value.Any(@"\.[](){}*+?|^$".Contains) ? null : PosixPattern.Compile(value);
    }

    public string Origin { get; }

    /// <exception cref="FormatException">The message says what the text has or lacks.</exception>
    public static BrowseFilter Parse(string text, string origin)
    {
        var (negated, exact) = (false, false);
        var rest = text.Trim();
        while (rest.Length > 0)
        {
            var word = string.Concat(rest.TakeWhile(character => !char.IsWhiteSpace(character)));
            rest = rest[word.Length..].TrimStart();
            switch (word.ToUpperInvariant())
            {
                case "NOT":
                    negated = true;
                    break;
                case "EXACT":
                    exact = true;
                    break;
                default:
                    return new BrowseFilter(negated, exact, word, rest, origin);
            }
        }

        throw new FormatException("names no field");
    }

    /// <summary>A rule about a field that the printer lacks passes, with or without NOT.</summary>
    public bool Passes(string queueName, Sighting sighting)
    {
        if (sighting.Txt[field] is { } announced)
        {
            return negated != (value.Length == 0 ? sighting.Txt.Flag(field) is true : Matches(announced));
        }

        return BuiltInField(queueName, sighting) is not { } spellings
            || negated != (value.Length == 0 ? spellings[0].Length == 0 : Array.Exists(spellings, Matches));
    }

    public override string ToString() => $"{(negated ? "NOT " : "")}{(exact ? "EXACT " : "")}{field} {value}".TrimEnd();

    private string[]? BuiltInField(string queueName, Sighting sighting) =>
        field.ToUpperInvariant() switch
        {
            "NAME" or "PRINTER" or "PRINTERNAME" or "QUEUE" or "QUEUENAME" => [queueName],
            "HOST" or "HOSTNAME" or "REMOTEHOST" or "REMOTEHOSTNAME" or "SERVER" or "SERVERNAME" =>
            [
                NameRules.Host(sighting.Host),
                sighting.Host,
            ],
            "PORT" => [sighting.Port.ToString(CultureInfo.InvariantCulture)],
            "SERVICE" or "SERVICENAME" => [sighting.ServiceName],
            "DOMAIN" => [sighting.Domain],
            _ => null,
        };

    private bool Matches(string text) =>
        exact
            ? text.Equals(value, StringComparison.OrdinalIgnoreCase)
            : pattern?.IsMatch(text) ?? text.Contains(value, StringComparison.OrdinalIgnoreCase);
}

internal static class BrowseFilters
{
    /// <summary>The first filter that the printer fails, as a reason for the administrator; null when it passes all.</summary>
    public static string? FilterRefusal(this Settings settings, string queueName, Sighting sighting) =>
        settings.BrowseFilters.FirstOrDefault(filter => !filter.Passes(queueName, sighting)) is { } failed
            ? $"it does not pass BrowseFilter {failed} at {failed.Origin}"
            : null;
}
