using System.Diagnostics;

namespace CupsBrowsed.Lab;

public sealed record CommandResult(int ExitCode, string Output, string Error);

/// <summary>A program to run to its end, in an environment that takes nothing from the caller's.</summary>
public sealed record Command(params IReadOnlyList<string> Words)
{
    public byte[] Input { get; init; } = [];

    public TimeSpan Deadline { get; init; } = Eventually.Deadline;

    public CommandResult Try()
    {
        using var process = Start();
        var output = process.StandardOutput.ReadToEndAsync();
        var error = process.StandardError.ReadToEndAsync();
        _ = FeedAsync(process.StandardInput.BaseStream);
        if (!process.WaitForExit(Deadline) || !Task.WaitAll([output, error], Deadline))
        {
            process.Kill(entireProcessTree: true);
            throw new LabException($"Did not end in {Deadline.TotalSeconds} s: {this}");
        }

        return new CommandResult(process.ExitCode, output.Result, error.Result);
    }

    /// <summary>The output of a command that must succeed.</summary>
    public string Run() =>
        Try() switch
        {
            { ExitCode: 0 } result => result.Output,
            var result => throw new LabException(
                $"Exit code {result.ExitCode} from: {this}\n{result.Output}{result.Error}"
            ),
        };

    public override string ToString() => string.Join(' ', Words);

    /// <summary>The words that run one of the lab's embedded scripts.</summary>
    internal static string[] Script(string name)
    {
        using var script = new StreamReader(typeof(Command).Assembly.GetManifestResourceStream(name)!);
        return ["bash", "-c", script.ReadToEnd(), name];
    }

    internal Process Start()
    {
        var start = new ProcessStartInfo("/usr/bin/env", Words)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment.Clear();
        start.Environment["PATH"] = "/usr/sbin:/usr/bin:/sbin:/bin";
        start.Environment["LANG"] = "C.UTF-8";
        start.Environment["HOME"] = "/nonexistent";
        return Process.Start(start)!;
    }

    private async Task FeedAsync(Stream input)
    {
        try
        {
            await using (input)
            {
                await input.WriteAsync(Input);
            }
        }
        catch (IOException)
        {
            // The program need not read its input; its exit code tells how it fared.
        }
    }
}
