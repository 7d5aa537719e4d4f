using System.Globalization;
using System.Text.RegularExpressions;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Configuration.Rules;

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
    public bool Passes(FilterFields printer)
    {
        if (printer.Txt[field] is { } announced)
        {
            return negated != (value.Length == 0 ? printer.Txt.Flag(field) is true : Matches(announced));
        }

        return BuiltInField(printer) is not { } spellings
            || negated != (value.Length == 0 ? spellings[0].Length == 0 : Array.Exists(spellings, Matches));
    }

    public override string ToString() => $"{(negated ? "NOT " : "")}{(exact ? "EXACT " : "")}{field} {value}".TrimEnd();

    private string[]? BuiltInField(FilterFields printer) =>
        field.ToUpperInvariant() switch
        {
            "NAME" or "PRINTER" or "PRINTERNAME" or "QUEUE" or "QUEUENAME" => [printer.QueueName],
            "HOST" or "HOSTNAME" or "REMOTEHOST" or "REMOTEHOSTNAME" or "SERVER" or "SERVERNAME" =>
            [
                NameRules.Host(printer.Host),
                printer.Host,
            ],
            "PORT" => [printer.Port.ToString(CultureInfo.InvariantCulture)],
            "SERVICE" or "SERVICENAME" => [printer.ServiceName],
            "DOMAIN" => [printer.Domain],
            _ => null,
        };

    private bool Matches(string text) =>
        exact
            ? text.Equals(value, StringComparison.OrdinalIgnoreCase)
            : pattern?.IsMatch(text) ?? text.Contains(value, StringComparison.OrdinalIgnoreCase);
}

/// <summary>What a filter can ask about a printer.</summary>
internal sealed record FilterFields(
    string QueueName,
    string Host,
    int Port,
    string ServiceName,
    string Domain,
    TxtRecord Txt
);
