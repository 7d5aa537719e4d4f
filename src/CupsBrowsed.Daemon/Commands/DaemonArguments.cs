using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Platform;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Commands;

/// <summary>
/// The original's flags. They ignore case and take <c>-vvv</c> and <c>-cFILE</c>, which no command-line library does.
/// </summary>
internal static class DaemonArguments
{
    private static readonly Dictionary<string, string> DirectiveFlags = new(StringComparer.OrdinalIgnoreCase)
    {
        ["--autoshutdown"] = "AutoShutdown",
        ["--autoshutdown-timeout"] = "AutoShutdownTimeout",
        ["--autoshutdown-on"] = "AutoShutdownOn",
    };

    public static string Usage =>
        $"""
            cups-browsed {Product.Version}
            Finds printers, and keeps local CUPS queues for them.

            Usage: cups-browsed [OPTION]...     run the daemon, in the foreground
                   cups-browsed COMMAND ...     see "cups-browsed COMMAND --help"

            Options:
              -c FILE                     read FILE instead of {ConfigurationReader.DefaultPath}
              -o NAME=VALUE               set a directive, overriding the file
              -d, -v, --debug             log debug lines to standard error
              -l, --logfile               log debug lines to a file
              --autoshutdown=MODE         stop when there is nothing to do: on, off or avahi
              --autoshutdown-timeout=N    after N seconds
              --autoshutdown-on=WHEN      no-queues or no-jobs
              -h, --help, --version       show this text

            Commands:
              status [--check]            queues, members, sources, skipped printers, and problems
              explain QUEUE [-o OPTION]   which members could take a job, and why not the others
              explain JOB-ID              tell one job's story
              discover                    list the queues that would be made, changing nothing
              doctor                      check all that printing depends on
              check-config [FILE]         show warnings and the effective settings
              trust QUEUE                 accept a printer's changed certificate
              hide NAME                   give a printer no queue
              unhide NAME                 give it its queue again

            """;

    /// <summary>Null when the usage text is to be shown.</summary>
    /// <param name="arguments">The command line.</param>
    /// <param name="mistake">What was wrong; null when help was asked for.</param>
    public static ConfigurationSource? Parse(IReadOnlyList<string> arguments, out string? mistake)
    {
        var source = new ConfigurationSource(ConfigurationReader.DefaultPath, [], DebugLogging.None);
        var flags = new List<string>();
        mistake = null;
        for (var i = 0; i < arguments.Count && mistake is null; i++)
        {
            var argument = arguments[i];
            string? Value(string attached) =>
                attached.Length > 0 ? attached
                : i + 1 < arguments.Count && !arguments[i + 1].StartsWith('-') ? arguments[++i]
                : null;

            switch (argument.ToLowerInvariant())
            {
                case "-h" or "--help" or "--version":
                    return null;
                case "-d" or "--debug" or ['-', 'v', ..]:
                    source = source with { Debugging = source.Debugging | DebugLogging.Stderr };
                    break;
                case "-l" or "--logfile":
                    source = source with { Debugging = source.Debugging | DebugLogging.File };
                    break;
                case ['-', 'c', ..] when Value(argument[2..]) is { } path:
                    source = source with { Path = path };
                    break;
                case ['-', 'o', ..] when Value(argument[2..]) is { } line:
                    source = source with { Overrides = source.Overrides.Add(line) };
                    break;
                case var flag
                    when DirectiveFlags.TryGetValue(flag.Split('=')[0], out var directive)
                        && Value(argument.Split('=', 2).ElementAtOrDefault(1) ?? "") is { } value:
                    flags.Add($"{directive}={value}");

                    // As in the original, only a bad --autoshutdown-on gets by with a warning.
                    mistake =
                        directive == "AutoShutdownOn" ? null
                        : ConfigurationReader.Problem(flags[^1]) is null ? null
                        : $"bad value \"{value}\" for {flag.Split('=')[0]}";
                    break;
                case var flag:
                    mistake =
                        flag is "-c" or "-o" || DirectiveFlags.ContainsKey(flag.TrimEnd('='))
                            ? $"{argument} needs a value"
                            : $"unknown argument \"{argument}\"";
                    break;
            }
        }

        mistake = mistake is null ? null : SafeText.Line(mistake);
        return mistake is null ? source with { Overrides = [.. flags, .. source.Overrides] } : null;
    }
}
