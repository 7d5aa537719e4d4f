using System.ComponentModel;
using System.Text;
using CupsBrowsed.Printing;
using Microsoft.Win32.SafeHandles;

namespace CupsBrowsed.Backend.Conversion;

/// <summary>One run of a CUPS filter.</summary>
/// <param name="Step">The program, and what it is to make of what.</param>
/// <param name="Copies">Its fourth argument.</param>
/// <param name="Options">Its fifth.</param>
internal sealed record Filter(FilterStep Step, int Copies, string Options);

/// <summary>What all filters of one conversion are told.</summary>
/// <param name="JobId">Their first argument.</param>
/// <param name="User">Their second.</param>
/// <param name="Title">Their third.</param>
/// <param name="Environment">As <c>NAME=value</c>, but for the types, which are each filter's own.</param>
/// <param name="Debug">Takes their messages, each as one safe line, on another thread.</param>
internal sealed record FilterContext(int JobId, string User, string Title, string[] Environment, Action<string> Debug);

/// <summary>Running filters, each feeding the next. Disposing of it ends them.</summary>
internal sealed class FilterPipeline : IDisposable
{
    private const int MaxLineBytes = 500;
    private const int MaxLoggedLines = 2000;

    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(2);

    private readonly Lock reaping = new();
    private readonly List<(FilterStep Step, int Id)> running = [];
    private readonly FileStream output;
    private readonly SafeFileHandle? feed;
    private readonly Task<string?> lastError;
    private readonly Timer helperCheck;
    private volatile int group;
    private volatile FilterStep? hanging;
    private string[] failedHelpers = [];
    private bool hasEnded;

    /// <param name="filters">In order.</param>
    /// <param name="documentPath">Null to have them wait for <see cref="Feed"/>.</param>
    /// <param name="context">What all of them are told.</param>
    /// <exception cref="ConversionException">A filter could not be started.</exception>
    public FilterPipeline(IEnumerable<Filter> filters, string? documentPath, FilterContext context)
    {
        var (errors, errorWriter) = ChildProcesses.Pipe();
        lastError = Task.Factory.StartNew(() => Drain(errors, context.Debug), TaskCreationOptions.LongRunning);
        (var input, feed) = documentPath is null ? ChildProcesses.Pipe() : (File.OpenHandle("/dev/null"), null);
        string[] file = documentPath is null ? [] : [documentPath];
        using (errorWriter)
        {
            foreach (var filter in filters)
            {
                var (reader, writer) = ChildProcesses.Pipe();
                using (input)
                using (writer)
                {
                    try
                    {
                        Start(filter, running.Count == 0 ? file : [], context, [input, writer, errorWriter]);
                    }
                    catch (Win32Exception error)
                    {
                        reader.Dispose();
                        feed?.Dispose();
                        Kill();
                        Reap();
                        throw new ConversionException(
                            $"the filter {filter.Step.Path} cannot be run: {error.Message}",
                            error
                        );
                    }
                }

                input = reader;
            }
        }

        output = new FileStream(input, FileAccess.Read, bufferSize: 0);
        var started = running.ToArray();
        helperCheck = new Timer(_ => CheckHelpers(started), null, CheckInterval, CheckInterval);
    }

    /// <summary>
    /// Gives the document to filters that were started without one, from a thread of its own: the pool's may all be
    /// waiting for their output.
    /// </summary>
    public void Feed(byte[] document) => Task.Factory.StartNew(() => Write(document), TaskCreationOptions.LongRunning);

    /// <summary>Blocks. Returns 0 only after every filter has succeeded.</summary>
    /// <exception cref="ConversionException">One failed, so what was read is incomplete.</exception>
    public int Read(Span<byte> buffer)
    {
        var count = hasEnded ? 0 : output.Read(buffer);
        if (count > 0)
        {
            return count;
        }

        if (Reap() is [_, ..] failures)
        {
            throw ErrorFor(failures);
        }

        // A long document takes many pipelines, whose descriptors must not add up.
        hasEnded = true;
        Dispose();
        return 0;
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
        helperCheck.Dispose();
        Kill();
        Reap();
        output.Dispose();
        feed?.Dispose();
    }

    /// <summary>This fails only if the filters have ended, which their statuses tell.</summary>
    private void Write(byte[] document)
    {
        using var pipe = new FileStream(feed!, FileAccess.Write, bufferSize: 0);
        pipe.Write(document);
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
                if (line.Count < MaxLineBytes)
                {
                    line.Add((byte)next);
                }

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

    /// <summary>cups-filters 2.x goes by the two types, so each filter is told only of its own conversion.</summary>
    private void Start(Filter filter, string[] file, FilterContext context, SafeFileHandle[] streams)
    {
        var step = filter.Step;
        string[] arguments =
        [
            step.Name,
            $"{context.JobId}",
            context.User,
            context.Title,
            $"{filter.Copies}",
            filter.Options,
            .. file,
        ];
        string[] environment =
        [
            .. context.Environment,
            $"CONTENT_TYPE={step.Input}",
            $"FINAL_CONTENT_TYPE={step.Output}",
        ];
        running.Add((step, ChildProcesses.Start(step.Path, arguments, environment, streams, group)));
        group = running[0].Id;
    }

    /// <summary>A filter that has not noticed its helper's failure from one check to the next never will.</summary>
    private void CheckHelpers((FilterStep Step, int Id)[] filters)
    {
        var earlier = failedHelpers;
        var found = Array.ConvertAll(filters, filter => group == 0 ? [] : FailedHelpers.Of(filter.Id));
        failedHelpers = [.. found.SelectMany(helpers => helpers)];
        if (Array.FindIndex(found, helpers => helpers.Intersect(earlier).Any()) is >= 0 and var index)
        {
            hanging = filters[index].Step;
            Kill();
        }
    }

    private ConversionException ErrorFor(List<(FilterStep Step, string How)> failures)
    {
        if (failures[0].Step is { LackingPackage: { } package } first)
        {
            return new MissingFilterException($"the filter {first.Name} has no renderer", package);
        }

        if (hanging is { } step)
        {
            failures = [(step, "waited for a program that had failed")];
        }

        var what = string.Join(", and ", failures.Select(failure => $"the filter {failure.Step.Name} {failure.How}"));
        var words = lastError.Wait(TimeSpan.FromSeconds(1)) ? lastError.Result : null;
        return new ConversionException(words is null ? what : $"{what}: {words}");
    }

    /// <summary>Waits for all, and says which failed. The leader goes last: its id names the group until then.</summary>
    private List<(FilterStep Step, string How)> Reap()
    {
        lock (reaping)
        {
            var failures = new List<(FilterStep, string)>();
            for (var i = running.Count - 1; i >= 0; i--)
            {
                if (ChildProcesses.Wait(running[i].Id) is { } how)
                {
                    failures.Insert(0, (running[i].Step, how));
                }
            }

            group = 0;
            running.Clear();
            return failures;
        }
    }
}
