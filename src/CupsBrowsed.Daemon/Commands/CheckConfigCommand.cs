using CupsBrowsed.Daemon.Configuration;

namespace CupsBrowsed.Daemon.Commands;

internal static class CheckConfigCommand
{
    public static ExitCode Run(ConfigurationSource configuration, Output output)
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
            read.Warnings,
            [.. Directives.Effective(read.Settings)]
        );
        output.Show(report, CommandJson.Default.ConfigurationReport, () => Write(report, output));
        return read.Warnings.Any(warning => !warning.IsNote) ? ExitCode.Problem : ExitCode.Success;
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
