using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Engine;

/// <summary>Tells the administrator what happens to printers and sources: each thing once, when it changes.</summary>
internal sealed class PrinterEventLog(TimeProvider time, ILogger log)
{
    private readonly RecentRefusals refusals = new(time);
    private readonly RecentRefusals unusable = new(time);
    private readonly SortedDictionary<string, SourceHealth> sources = new(StringComparer.Ordinal);

    public IEnumerable<SourceHealth> Sources => sources.Values;

    /// <summary>What was heard lately and gave no sighting.</summary>
    public IEnumerable<(SourceKind Source, string What, string Reason)> Unusable => unusable.Recent;

    public static string DescribeChangedKey(string key, string? queue) =>
        $"its TLS certificate has a new key, {key}, so its jobs wait; "
        + $"if that is expected, run: cups-browsed trust {queue ?? "QUEUE"}";

    public void Refused(Sighting sighting, string reason) =>
        Note(refusals, sighting.Id.Source, sighting.ServiceName, reason);

    public void Skipped(SourceKind source, string what, string reason) => Note(unusable, source, what, reason);

    public void Report(SourceHealth health)
    {
        var before = sources.GetValueOrDefault(health.Name);
        sources[health.Name] = health;
        if (before != health)
        {
            var level =
                before?.State == health.State ? LogLevel.Debug
                : health.State == SourceState.Failing ? LogLevel.Warning
                : LogLevel.Information;
            log.Log(level, "{Source}: {Detail}", health.Name, health.Detail);
        }
    }

    public void ForgetSources() => sources.Clear();

    public void Answered(RemotePrinter before, RemotePrinter after, string? queue)
    {
        var name = after.Profile.Name;
        if (after.ChangedKey is { } key && key != before.ChangedKey)
        {
            log.LogWarning("\"{Printer}\": {Problem}", name, DescribeChangedKey(key, queue));
        }

        if (after.Problem is not { } problem || problem == before.Problem)
        {
            return;
        }

        if (after.Profile.Description is { } description)
        {
            log.LogWarning(
                "\"{Printer}\": {Problem}{Remedy}",
                name,
                problem,
                description.Guessed ? "; its queue is built from its announcement" : ""
            );
        }
        else
        {
            log.LogInformation("Skipped \"{Printer}\" for now: {Problem}", name, problem);
        }
    }

    public void Planned(QueuePlan before, QueuePlan after, PrinterRegistry registry)
    {
        foreach (
            var (id, reason) in after.Skipped.Where(skip => before.Skipped.GetValueOrDefault(skip.Key) != skip.Value)
        )
        {
            log.LogInformation("Skipped \"{Printer}\": {Reason}", registry.Find(id)!.Profile.Name, reason);
        }

        foreach (var queue in after.Queues.Values)
        {
            if (
                before.Queues.GetValueOrDefault(queue.Name) is { } earlier
                && (earlier.Members.Length > 1 || queue.Members.Length > 1)
                && earlier.Ready.Any()
            )
            {
                TellMembers(
                    queue.Ready.ExceptBy(earlier.Ready.Select(member => member.Id), member => member.Id),
                    "joined",
                    queue.Name
                );
                TellMembers(
                    earlier.Ready.ExceptBy(queue.Ready.Select(member => member.Id), member => member.Id),
                    "left",
                    queue.Name
                );
            }
        }
    }

    private void TellMembers(IEnumerable<PrinterProfile> members, string what, string queue)
    {
        foreach (var member in members)
        {
            log.LogInformation("\"{Printer}\" {What} queue {Queue}", member.Name, what, queue);
        }
    }

    private void Note(RecentRefusals notes, SourceKind source, string what, string reason)
    {
        (what, reason) = (SafeText.Line(what, 255), SafeText.Line(reason));
        if (notes.Add(source, what, reason))
        {
            log.LogInformation("Skipped \"{Printer}\": {Reason}", what, reason);
        }
    }
}
