using System.Globalization;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Configuration.Rules;

/// <summary>One <c>BrowseFilter [NOT] [EXACT] field [value]</c> line.</summary>
internal sealed class BrowseFilter
{
    private readonly bool negated;
    private readonly bool exact;
    private readonly PosixPattern? pattern;

    private BrowseFilter(bool negated, bool exact, string key, string value, string origin)
    {
        this.negated = negated;
        this.exact = exact;
        Key = key;
        Field = FieldNamed(key);
        Value = value;
        Origin = origin;
        pattern = exact || !value.Any(@"\.[](){}*+?|^$".Contains) ? null : PosixPattern.Compile(value);
    }

    /// <summary>The field as written.</summary>
    public string Key { get; }

    /// <summary>What is tested when the printer has no TXT key of that name.</summary>
    public FilterField Field { get; }

    public string Value { get; }

    public string Origin { get; }

    /// <exception cref="FormatException">The message says what the text has or lacks.</exception>
    public static BrowseFilter Parse(string text, string origin)
    {
        var (negated, exact) = (false, false);
        var rest = QuotedText.Unquote(text.Trim());
        while (rest.Length > 0)
        {
            var word = string.Concat(rest.TakeWhile(character => !char.IsWhiteSpace(character) && character != '='));
            rest = rest[word.Length..].TrimStart();
            word = QuotedText.Unquote(word.TrimEnd(',', ':'));
            switch (word.ToUpperInvariant())
            {
                case "NOT":
                    negated = true;
                    rest = QuotedText.Unquote(rest);
                    break;
                case "EXACT":
                    exact = true;
                    rest = QuotedText.Unquote(rest);
                    break;
                case "":
                    throw new FormatException("names no field");
                default:
                    var value = rest.StartsWith('=') ? rest[1..].TrimStart() : rest;
                    return new BrowseFilter(negated, exact, word, QuotedText.Unquote(value), origin);
            }
        }

        throw new FormatException("names no field");
    }

    /// <summary>A rule about a field that the printer lacks passes, with or without NOT.</summary>
    public bool Passes(FilterFields printer)
    {
        if (printer.Txt[Key] is { } announced)
        {
            return negated != (Value.Length == 0 ? printer.Txt.Flag(Key) is true : Matches(announced));
        }

        return printer.SpellingsOf(Field) is not { } spellings
            || negated != (Value.Length == 0 ? spellings[0].Length == 0 : Array.Exists(spellings, Matches));
    }

    public override string ToString() => $"{(negated ? "NOT " : "")}{(exact ? "EXACT " : "")}{Key} {Value}".TrimEnd();

    private static FilterField FieldNamed(string key) =>
        key.ToUpperInvariant() switch
        {
            "NAME" or "PRINTER" or "PRINTERNAME" or "QUEUE" or "QUEUENAME" => FilterField.Name,
            "HOST" or "HOSTNAME" or "REMOTEHOST" or "REMOTEHOSTNAME" or "SERVER" or "SERVERNAME" => FilterField.Host,
            "PORT" => FilterField.Port,
            "SERVICE" or "SERVICENAME" => FilterField.Service,
            "DOMAIN" => FilterField.Domain,
            "LOCATION" => FilterField.Location,
            "INFO" => FilterField.Info,
            "MODEL" => FilterField.Model,
            _ => FilterField.None,
        };

    private bool Matches(string text) =>
        exact
            ? text.Equals(Value, StringComparison.OrdinalIgnoreCase)
            : pattern?.IsMatch(text) ?? text.Contains(Value, StringComparison.OrdinalIgnoreCase);
}

internal enum FilterField
{
    None,
    Name,
    Host,
    Port,
    Service,
    Domain,
    Location,
    Info,
    Model,
}

/// <summary>What a filter can ask about a printer.</summary>
internal sealed record FilterFields(
    string QueueName,
    string Host,
    int Port,
    string ServiceName,
    string Domain,
    TxtRecord Txt
)
{
    private readonly string[] hosts = [NameRules.Host(Host), Host];

    public string Info { get; init; } = "";

    /// <summary>Null until the printer has told it.</summary>
    public string? Location { get; init; }

    /// <summary>Each way in which it is named; null until the printer has told one.</summary>
    public string[]? Models { get; init; }

    /// <summary>Null for a field that it lacks.</summary>
    public string[]? SpellingsOf(FilterField field) =>
        field switch
        {
            FilterField.Name => [QueueName],
            FilterField.Host => hosts,
            FilterField.Port => [Port.ToString(CultureInfo.InvariantCulture)],
            FilterField.Service => [ServiceName],
            FilterField.Domain => [Domain],
            FilterField.Location when Location is not null => [Location],
            FilterField.Info => [Info],
            FilterField.Model => Models,
            _ => null,
        };
}
