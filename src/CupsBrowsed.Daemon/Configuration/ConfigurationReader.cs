using System.Text;
using CupsBrowsed.Daemon.Configuration.Rules;

namespace CupsBrowsed.Daemon.Configuration;

internal enum FileState
{
    Read,
    Missing,
    Unreadable,
}

/// <param name="Settings">The defaults, then the file if it was read, then the overrides.</param>
/// <param name="Warnings">In the order of the lines.</param>
/// <param name="File">Whether the file was read.</param>
/// <param name="FileError">Why it was unreadable.</param>
internal sealed record ReadConfiguration(
    Settings Settings,
    ImmutableArray<ConfigurationWarning> Warnings,
    FileState File = FileState.Read,
    string? FileError = null
);

/// <summary>Reads cups-browsed.conf. Nothing in a file is fatal, and nothing is passed over without a warning.</summary>
internal static class ConfigurationReader
{
    public const string DefaultPath = "/etc/cups/cups-browsed.conf";

    public const int MaxFileBytes = 1 << 20;

    /// <summary>More than this many means that the file is not a configuration file at all.</summary>
    public const int MaxWarnings = 100;

    /// <summary>They look like ours, so people put them here.</summary>
    private static readonly string[] DirectivesOfCupsd =
    [
        "Browsing",
        "BrowseAddress",
        "BrowseDNSSDSubTypes",
        "BrowsePort",
        "BrowseRelay",
        "BrowseShortNames",
        "BrowseWebIF",
        "ImplicitClasses",
        "LogLevel",
        "ServerName",
    ];

    /// <param name="path">The file.</param>
    /// <param name="overrides">Lines of the form <c>Name=Value</c> or <c>Name Value</c>, which win over the file's.</param>
    public static ReadConfiguration Read(string path, IEnumerable<string> overrides)
    {
        try
        {
            var read = Parse(ReadBounded(path), path, overrides);
            return read with { Warnings = read.Warnings.AddRange(NamedFiles.Check(read.Settings)) };
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            return Parse([], path, overrides) with { File = FileState.Missing };
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var cause =
                Directory.Exists(path) ? "it is a folder"
                : error is UnauthorizedAccessException ? "permission denied"
                : error.Message;
            return Parse([], path, overrides) with { File = FileState.Unreadable, FileError = cause };
        }
    }

    public static ReadConfiguration Parse(ReadOnlySpan<byte> content, string path, IEnumerable<string> overrides)
    {
        var warnings = new List<ConfigurationWarning>();
        var settings = Apply(new Settings(), path, EncodedLines.Read(content), warnings);
        settings = Apply(settings, DirectiveLine.CommandLine, overrides.Select(line => (line, false)), warnings);
        warnings.AddRange(Contradictions.In(settings));
        if (warnings.Count > MaxWarnings)
        {
            warnings =
            [
                .. warnings.Take(MaxWarnings),
                warnings[MaxWarnings] with
                {
                    Cause = $"the warnings after the first {MaxWarnings} are left out",
                    Suggestion = null,
                    IsNote = false,
                },
            ];
        }

        return new ReadConfiguration(settings, [.. warnings]);
    }

    /// <summary>What is wrong with one line, or null.</summary>
    public static string? Problem(string line) =>
        Parse([], "", [line]).Warnings.FirstOrDefault(warning => !warning.IsNote)?.Cause;

    private static byte[] ReadBounded(string path)
    {
        // A pipe or a device tells no length, so read until the end or the limit.
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        using var content = new MemoryStream();
        Span<byte> buffer = stackalloc byte[4096];
        while (file.Read(buffer) is > 0 and var count)
        {
            content.Write(buffer[..count]);
            if (content.Length > MaxFileBytes)
            {
                throw new IOException($"it is larger than {MaxFileBytes >> 20} MiB, the limit");
            }
        }

        return content.ToArray();
    }

    private static Settings Apply(
        Settings settings,
        string file,
        IEnumerable<(string Text, bool IsLatin1)> lines,
        List<ConfigurationWarning> warnings
    )
    {
        var separated =
            from line in lines.Index()
            from part in ConfigurationText.Separate(line.Item.Text).Index()
            select (line.Index, part.Item, line.Item.IsLatin1, IsJoined: part.Index > 0);
        foreach (var (index, text, isLatin1, isJoined) in separated)
        {
            if (ConfigurationText.Split(text) is not var (name, value))
            {
                continue;
            }

            if (Directives.Find(name) is { } directive)
            {
                // Only a password can begin with the sign in "Name =value".
                value = value.StartsWith('=') && !directive.IsSecret ? value[1..].TrimStart() : value;
                var line = new DirectiveLine(file, index + 1, directive.Name, value, warnings);
                if (isJoined)
                {
                    line.Warn("the line break before it is missing; it is read as a line of its own");
                }

                if (
                    ConfigurationText.IsCutShort(text)
                    && (
                        directive.IsSecret
                        || directive.Name is "BrowseFilter" or "DefaultOptions" or "Cluster" or "StandbyMembers"
                    )
                )
                {
                    line.Warn("the # begins a comment, which cuts the value short; write \\# to keep it");
                }

                if (isLatin1 && !Ascii.IsValid(value))
                {
                    var quoted = directive.IsSecret ? "" : $": {DirectiveLine.Quote(value)}";
                    line.Note($"the line is not UTF-8, so it is read as Latin-1{quoted}");
                }

                settings = Apply(settings, directive, line);
            }
            else if (GarbledAccessRule(name, value) is { } meant)
            {
                settings = Close(settings, meant, new DirectiveLine(file, index + 1, meant, name, warnings));
            }
            else if (warnings.Count <= MaxWarnings)
            {
                warnings.Add(Unknown(file, index + 1, name));
            }
        }

        return settings;
    }

    private static Settings Apply(Settings settings, Directive directive, DirectiveLine line)
    {
        if (!directive.FailsClosed && (directive.IsSecret ? line.Text.Length : line.Words.Length) == 0)
        {
            line.Warn("the value is missing, so the line is ignored");
            return settings;
        }

        return directive.Apply(settings, line) is { } applied
            ? WithOrigin(applied, directive.StandsFor.Add(directive.Name), line)
            : settings;
    }

    private static Settings WithOrigin(Settings settings, IEnumerable<string> directives, DirectiveLine line) =>
        settings with
        {
            Origins = settings.Origins.SetItems(directives.Select(name => KeyValuePair.Create(name, line.Origin))),
        };

    /// <summary>
    /// The access directive that an unknown name was meant to be, such as <c>BrowseAlow</c> or <c>Browse Deny</c>.
    /// </summary>
    private static string? GarbledAccessRule(string name, string value)
    {
        var whole = name.Equals("Browse", StringComparison.OrdinalIgnoreCase) ? name + value : name;
        var letters = string.Concat(whole.Where(char.IsAsciiLetter));

        // A value that only an access rule could have makes up for a worse slip in the name.
        var firstWord = value.Split(' ', '\t', ',')[0];
        var hasRule =
            AccessRule.Parse(firstWord, "") is AccessRule.Subnet or AccessRule.Local or AccessRule.OnInterface;
        var nearest = hasRule ? Meant(letters) : null;
        return Array.Find(["BrowseAllow", "BrowseDeny", "BrowseOrder"], directive =>
            letters.StartsWith(directive, StringComparison.OrdinalIgnoreCase)
            || Spelling.IsSlipFor(letters, directive, nearest == directive ? 2 : 1)
        );
    }

    /// <summary>Ignoring the line would let everybody in.</summary>
    private static Settings Close(Settings settings, string directive, DirectiveLine line)
    {
        var (closed, consequence) = AdmissionSyntax.Close(
            settings,
            directive,
            AccessRule.Garbled(line.Text, line.Origin)
        );
        line.Warn(
            $"{DirectiveLine.Quote(line.Text)} is no directive but looks like this one, {consequence}",
            directive
        );
        return WithOrigin(closed, [directive], line);
    }

    private static ConfigurationWarning Unknown(string file, int number, string name)
    {
        // A slip such as "BrowseLDAPPassword:secret" makes the secret part of the name.
        var word = string.Concat(
            name.TakeWhile(
                (character, index) => index == 0 || char.IsLetterOrDigit(character) || character is '-' or '_'
            )
        );
        var shown = word.Length < name.Length ? word + name[word.Length] : word;
        return DirectivesOfCupsd.Contains(name, StringComparer.OrdinalIgnoreCase)
            ? new(file, number, $"unknown directive {DirectiveLine.Quote(name)} is ignored; it is one of cupsd's")
            : new(file, number, $"unknown directive {DirectiveLine.Quote(shown)} is ignored", Meant(word));
    }

    /// <summary>
    /// One name that is found in real files is nearer by its letters to the directive for raw queues than to the one
    /// meant.
    /// </summary>
    private static string? Meant(string name) =>
        name.Equals("CreateRemotePrinters", StringComparison.OrdinalIgnoreCase)
            ? "CreateRemoteCUPSPrinterQueues"
            : Spelling.Nearest(name, Directives.All.Select(directive => directive.Name));
}
