using System.ComponentModel;
using System.Text;
using CupsBrowsed.Printing;
using Microsoft.Win32.SafeHandles;

namespace CupsBrowsed.Backend;

/// <summary>One run of a CUPS filter.</summary>
/// <param name="Path">The program.</param>
/// <param name="Copies">Its fourth argument.</param>
/// <param name="Options">Its fifth.</param>
internal sealed record Filter(string Path, int Copies, string Options)
{
    public string Name => System.IO.Path.GetFileName(Path);
}

/// <summary>Running filters, each feeding the next. Disposing of it ends them.</summary>
internal sealed class FilterPipeline : IDisposable
{
    private const int MaxLineBytes = 500;
    private const int MaxLoggedLines = 2000;

    private readonly Lock reaping = new();
    private readonly List<(string Name, int Id)> running = [];
    private readonly FileStream output;
    private readonly Task<string?> lastError;
    private volatile int group;

    /// <exception cref="ConversionException">A filter could not be started.</exception>
    public FilterPipeline(
        IReadOnlyList<Filter> filters,
        string documentPath,
        string user,
        string title,
        string[] environment,
        Action<string> debug
    )
    {
        var (errors, errorWriter) = ChildProcesses.Pipe();
        lastError = Task.Factory.StartNew(() => Drain(errors, debug), TaskCreationOptions.LongRunning);
        var input = File.OpenHandle("/dev/null");
        using (errorWriter)
        {
            foreach (var filter in filters)
            {
                string[] arguments =
                [
                    filter.Name,
                    "1",
                    user,
                    title,
                    $"{filter.Copies}",
                    filter.Options,
                    .. running.Count == 0 ? [documentPath] : Array.Empty<string>(),
                ];
                var (reader, writer) = ChildProcesses.Pipe();
                using (input)
                using (writer)
                {
                    try
                    {
                        running.Add(
                            (
                                filter.Name,
                                ChildProcesses.Start(
                                    filter.Path,
                                    arguments,
                                    environment,
                                    [input, writer, errorWriter],
                                    group
                                )
                            )
                        );
                        group = running[0].Id;
                    }
                    catch (Win32Exception error)
                    {
                        reader.Dispose();
                        Kill();
                        Reap();
                        throw new ConversionException(
                            $"the filter {filter.Path} cannot be run: {error.Message}",
                            error
                        );
                    }
                }

                input = reader;
            }
        }

        output = new FileStream(input, FileAccess.Read, bufferSize: 0);
    }

    /// <summary>Blocks. Returns 0 only after every filter has succeeded.</summary>
    /// <exception cref="ConversionException">One failed, so what was read is incomplete.</exception>
    public int Read(Span<byte> buffer)
    {
        var count = output.Read(buffer);
        if (count == 0 && Reap() is { } failure)
        {
            throw new ConversionException(
                lastError.Wait(TimeSpan.FromSeconds(1)) && lastError.Result is { } words
                    ? $"{failure}: {words}"
                    : failure
            );
        }

        return count;
    }

    /// <summary>Also releases a blocked <see cref="Read"/>.</summary>
    public void Kill()
    {
        if (group is not 0 and var leader)
        {
            ChildProcesses.KillGroup(leader);
        }
    }

    public void Dispose()
    {
        Kill();
        Reap();
        output.Dispose();
    }

    /// <summary>A filter's words are about the job's content, so they are never passed on as cupsd's status lines.</summary>
    private static string? Drain(SafeFileHandle errors, Action<string> debug)
    {
        using var stream = new FileStream(errors, FileAccess.Read);
        var line = new List<byte>();
        var logged = 0;
        string? lastError = null;
        for (var next = stream.ReadByte(); next >= 0 || line.Count > 0; next = stream.ReadByte())
        {
            if (next is not ('\n' or -1))
            {
                line.AddRange(line.Count < MaxLineBytes ? [(byte)next] : []);
                continue;
            }

            var text = SafeText.Line(Encoding.UTF8.GetString([.. line]));
            line.Clear();
            lastError = text.StartsWith("ERROR: ", StringComparison.Ordinal) ? text["ERROR: ".Length..] : lastError;
            if (text.Length > 0 && logged++ < MaxLoggedLines)
            {
                debug(text);
            }
        }

        return lastError;
    }

    /// <summary>Waits for all, and says which failed. The leader goes last: its id names the group until then.</summary>
    private string? Reap()
    {
        lock (reaping)
        {
            var failures = new List<string>();
            for (var i = running.Count - 1; i >= 0; i--)
            {
                if (ChildProcesses.Wait(running[i].Id) is { } how)
                {
                    failures.Insert(0, $"the filter {running[i].Name} {how}");
                }
            }

            group = 0;
            running.Clear();
            return failures.Count == 0 ? null : string.Join(", and ", failures);
        }
    }
}
