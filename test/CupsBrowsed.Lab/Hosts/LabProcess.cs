using System.Diagnostics;
using System.Text;

namespace CupsBrowsed.Lab;

/// <summary>A long-running program on a host, which can be stopped and started again.</summary>
public class LabProcess : IDisposable
{
    private readonly string title;
    private readonly Command command;
    private readonly StringBuilder output = new();
    private int runStart;
    private int? processId;
    private bool frozen;

    /// <summary>The <c>nsenter</c> that is the program's parent and shares its fate.</summary>
    private Process? parent;

    public LabProcess(LabHost host, string title, IEnumerable<string> words)
    {
        Host = host;
        this.title = $"{title} on {host.Name}";
        command = host.Command(words);
        host.Lab.Own(this);
        host.Lab.AddLog(this.title, () => OutputFrom(0));
    }

    public LabHost Host { get; }

    /// <summary>What <see cref="Start"/> waits for.</summary>
    public Func<LabProcess, bool> IsReady { get; init; } = _ => true;

    public bool IsRunning => parent is { HasExited: false };

    /// <summary>Standard output and error since the latest start.</summary>
    public string Log => OutputFrom(runStart);

    /// <summary>The id that the test's own process sees.</summary>
    public int ProcessId => processId ??= FindProcess() ?? throw new LabException($"{title} is not running:\n{Log}");

    public ProcessUsage Usage => ProcessUsage.Of(ProcessId);

    /// <summary>Does nothing to a program that is running.</summary>
    public LabProcess Start()
    {
        if (IsRunning)
        {
            return this;
        }

        Release();
        Append(parent is null ? null : "----- started again");
        runStart = OutputFrom(0).Length;
        processId = null;
        parent = command.Start();
        parent.StandardInput.Close();
        parent.OutputDataReceived += (_, line) => Append(line.Data);
        parent.ErrorDataReceived += (_, line) => Append(line.Data);
        parent.BeginOutputReadLine();
        parent.BeginErrorReadLine();
        WaitUntil(() => IsReady(this), "to be ready");
        return this;
    }

    public void Send(Signal signal) => _ = Libc.Kill(ProcessId, signal);

    /// <summary>Sends SIGTERM and returns the exit code.</summary>
    public int Stop() => End(Signal.Term);

    public void Kill() => End(Signal.Kill);

    public void Restart()
    {
        Stop();
        Start();
    }

    /// <summary>Halts the program as a suspended machine would.</summary>
    public void Freeze()
    {
        Send(Signal.Stop);
        frozen = true;
        Eventually.True(() => ProcessUsage.StatusFields(parent!.Id) is ["T", ..]);
    }

    public void Thaw()
    {
        // nsenter stops along with its child, and wakes the child when it is woken itself.
        if (frozen && IsRunning)
        {
            _ = Libc.Kill(parent!.Id, Signal.Continue);
        }

        frozen = false;
    }

    public int WaitForExit(TimeSpan? within = null)
    {
        if (!parent!.WaitForExit(within ?? Eventually.Deadline))
        {
            throw new LabException($"{title} did not exit.");
        }

        // The last lines are still on their way, unless a surviving child holds the pipe open.
        parent.WaitForExitAsync().Wait(TimeSpan.FromSeconds(2));
        return parent.ExitCode;
    }

    /// <summary>The lines of <see cref="Log"/> that contain all of the texts, in any letter case.</summary>
    public string[] LogLines(params string[] texts) =>
        [
            .. Log.Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Where(line => texts.All(text => line.Contains(text, StringComparison.OrdinalIgnoreCase))),
        ];

    /// <summary>Waits for a line that contains all of the texts, and returns it.</summary>
    public string WaitForLog(params string[] texts)
    {
        WaitUntil(() => LogLines(texts).Length > 0, $"to log \"{string.Join("\" and \"", texts)}\"");
        return LogLines(texts)[0];
    }

    public void Dispose()
    {
        // The program itself ends with its host.
        Thaw();
        Release();
        parent = null;
        GC.SuppressFinalize(this);
    }

    private void Release()
    {
        parent?.CancelOutputRead();
        parent?.CancelErrorRead();
        parent?.Dispose();
    }

    private void WaitUntil(Func<bool> condition, string what)
    {
        var met = false;
        Eventually.True(() => (met = condition()) || !IsRunning, what: $"{title} {what}");
        if (!met && WaitForExit() is var code && !condition())
        {
            throw new LabException($"Waited for {title} {what}, but it exited with {code}:\n{Log}");
        }
    }

    private int End(Signal signal)
    {
        if (IsRunning && (processId ?? FindProcess()) is { } id)
        {
            _ = Libc.Kill(id, signal);
            Thaw();
        }

        return WaitForExit();
    }

    private int? FindProcess()
    {
        int? found = null;
        Eventually.True(() => !IsRunning || (found = ProcessUsage.ChildOf(parent!.Id)) is not null);
        return found;
    }

    private void Append(string? line)
    {
        lock (output)
        {
            output.Append(line).Append(line is null ? "" : "\n");
        }
    }

    private string OutputFrom(int start)
    {
        lock (output)
        {
            return output.ToString(start, output.Length - start);
        }
    }
}
