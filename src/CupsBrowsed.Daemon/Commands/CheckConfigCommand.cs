using System.Globalization;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Control;

namespace CupsBrowsed.Daemon.Commands;

internal static class CheckConfigCommand
{
    public static async Task<ExitCode> RunAsync(
        ConfigurationSource configuration,
        Output output,
        CancellationToken cancel
    )
    {
        var read = configuration.Read();

        // Only the usual file may be missing; any other name is more likely a slip.
        if (
            read.File == FileState.Unreadable
            || (read.File == FileState.Missing && configuration.Path != ConfigurationReader.DefaultPath)
        )
        {
            return output.Fail(
                ExitCode.Unavailable,
                $"cannot read {configuration.Path}: {read.FileError ?? "there is no such file"}"
            );
        }

        var report = new ConfigurationReport(
            configuration.Path,
            read.File == FileState.Read,
            [.. read.Warnings, .. NotesOfDaemon(read.Settings, await StatusCommand.AskIfFreeAsync(cancel))],
            [.. Directives.Effective(read.Settings)]
        );
        output.Show(report, CommandJson.Default.ConfigurationReport, () => Write(report, output));
        return read.Warnings.Any(warning => !warning.IsNote) ? ExitCode.Problem : ExitCode.Success;
    }

    /// <summary>Only the daemon knows the printers. What it says of a line holds while that line is as it read it.</summary>
    private static IEnumerable<ConfigurationWarning> NotesOfDaemon(Settings settings, StatusReport? daemon)
    {
        foreach (var line in daemon?.Ineffective ?? [])
        {
            var colon = line.Origin.LastIndexOf(':');
            if (IneffectiveLines.ValueAt(settings, line.Origin) == line.Value)
            {
                var number = int.Parse(line.Origin.AsSpan(colon + 1), CultureInfo.InvariantCulture);
                yield return new(line.Origin[..colon], number, $"{line.Directive}: {line.Cause}", IsNote: true);
            }
        }
    }

    private static void Write(ConfigurationReport report, Output output)
    {
        foreach (var warning in report.Warnings)
        {
            output.Line(
                warning.IsNote ? new StyledText("note: ", Tone.Doubtful) : new StyledText("warning: ", Tone.Bad),
                warning.ToString()
            );
        }

        if (report.Warnings.IsEmpty)
        {
            output.Line(
                $"{report.File}: ",
                new StyledText(
                    report.Exists ? "no warnings" : "there is no such file, so the defaults apply",
                    Tone.Good
                )
            );
        }

        output.Line();
        output.Line(new StyledText("Effective settings", Tone.Heading));
        var width = report.Settings.Max(setting => setting.Name.Length);
        foreach (var setting in report.Settings)
        {
            foreach (var value in setting.Values.DefaultIfEmpty("(not set)"))
            {
                output.Line(
                    setting.Origin is null ? "  " : "* ",
                    new StyledText(
                        $"{setting.Name.PadRight(width)}  {value}",
                        setting.Origin is null ? Tone.Plain : Tone.Heading
                    )
                );
            }
        }

        output.Line();
        output.Line("Lines with * are set; the others are defaults.");
    }
}

internal sealed record ConfigurationReport(
    string File,
    bool Exists,
    ImmutableArray<ConfigurationWarning> Warnings,
    ImmutableArray<EffectiveSetting> Settings
);
