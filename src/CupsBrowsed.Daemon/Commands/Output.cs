using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Commands;

internal enum Tone
{
    Plain = 0,
    Heading = 1,
    Bad = 31,
    Good = 32,
    Doubtful = 33,
}

/// <summary>A piece of a line. Whatever it holds, it cannot steer the terminal.</summary>
internal readonly record struct StyledText(string Text, Tone Tone = Tone.Plain)
{
    public static implicit operator StyledText(string text) => new(text);
}

/// <summary>Where a command's result goes: as text, coloured only on a terminal, or as JSON.</summary>
internal sealed class Output(TextWriter stdout, TextWriter stderr, bool json, bool terminal, bool colour)
{
    public static Output ToConsole(bool json)
    {
        // Console's own writers would send a terminal its set-up codes, which nothing here needs.
        static StreamWriter Open(Stream stream) => new(stream) { AutoFlush = true };
        var terminal = !Console.IsOutputRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
        var colour = terminal && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"));
        return new Output(
            Open(Console.OpenStandardOutput()),
            Open(Console.OpenStandardError()),
            json,
            terminal,
            colour
        );
    }

    /// <summary>The name of a state as JSON has it, with spaces.</summary>
    public static string NameOf<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString()).Replace('-', ' ');

    /// <summary>JSON is one line, so that a stream of reports can be read line by line.</summary>
    public void Show<T>(T report, JsonTypeInfo<T> shape, Action asText)
    {
        if (json)
        {
            stdout.WriteLine(JsonSerializer.Serialize(report, shape));
        }
        else
        {
            asText();
        }
    }

    public void Line(params IEnumerable<StyledText> pieces) =>
        stdout.WriteLine(
            string.Concat(
                    pieces.Select(piece =>
                        colour && piece.Tone != Tone.Plain
                            ? $"\e[{(int)piece.Tone}m{SafeText.Printable(piece.Text)}\e[0m"
                            : SafeText.Printable(piece.Text)
                    )
                )
                .TrimEnd()
        );

    /// <summary>Before a report that replaces the last.</summary>
    public void StartOver() =>
        stdout.Write(
            json ? ""
            : terminal ? "\e[H\e[2J"
            : "\n"
        );

    public void Warn(string message) => stderr.WriteLine($"cups-browsed: {SafeText.Line(message)}");

    public ExitCode Fail(ExitCode code, string message)
    {
        Warn(message);
        Show(new CommandError(SafeText.Line(message)), CommandJson.Default.CommandError, () => { });
        return code;
    }
}

internal sealed record CommandError(string Error);
