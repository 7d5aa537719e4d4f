using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Reconciliation.Records;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Engine;

/// <summary>The administrator's word that a printer is to have no queue, or to have it again.</summary>
internal sealed class PrinterHiding(
    PrinterLoop printers,
    QueueRecords records,
    ChoiceStore choices,
    TimeProvider time,
    ILogger log
)
{
    private const int MaxLooks = 40;

    private static readonly TimeSpan LookInterval = TimeSpan.FromMilliseconds(50);

    /// <param name="name">A queue, or a printer.</param>
    /// <param name="cancel">Stops it.</param>
    /// <returns>What is hidden under that name now; nothing for an unknown name.</returns>
    /// <exception cref="IOException">It cannot be stored.</exception>
    public async Task<ImmutableArray<UserChoice>> HideAsync(string name, CancellationToken cancel)
    {
        var found = await printers
            .ReadAsync(now => Shown(name, now) is [_, ..] shown ? shown : Hidden(name, now))
            .WaitAsync(cancel);
        choices.Update(known => known with { Hidden = [.. known.Hidden.Union(found)] });
        found.ForEach(choice => log.LogInformation("An administrator hid \"{Printer}\"", choice.Name));
        return [.. found];
    }

    /// <returns>What was hidden under that name.</returns>
    /// <exception cref="IOException">It cannot be stored.</exception>
    public async Task<ImmutableArray<UserChoice>> UnhideAsync(string name, CancellationToken cancel)
    {
        var found = await printers.ReadAsync(now => Hidden(name, now)).WaitAsync(cancel);
        choices.Update(known => known with { Hidden = known.Hidden.RemoveRange(found) });
        found.ForEach(choice => log.LogInformation("An administrator no longer hides \"{Printer}\"", choice.Name));
        return [.. found];
    }

    /// <summary>The first plan that follows the present choices, or the latest while none can be made.</summary>
    public async Task<QueuePlan> CurrentPlanAsync(CancellationToken cancel)
    {
        for (var looks = 1; ; looks++)
        {
            var plan = await printers.ReadAsync(now => now.Plan).WaitAsync(cancel);
            if (plan.Choices == choices.Current || looks == MaxLooks)
            {
                return plan;
            }

            await Task.Delay(LookInterval, time, cancel);
        }
    }

    private static bool IsCalled(string printer, string name) =>
        printer.Equals(name, StringComparison.OrdinalIgnoreCase)
        || NameRules.Plain(printer).Equals(name, StringComparison.OrdinalIgnoreCase);

    private List<UserChoice> Shown(string name, EngineState now)
    {
        var planned = now.Plan.Queues.GetValueOrDefault(name);
        var recorded = records.Find(name);
        if ((planned?.Name ?? recorded?.Name) is not { } queue)
        {
            return
            [
                .. from printer in now.Registry.Printers
                where IsCalled(printer.Profile.Name, name) && !now.Plan.Hidden.ContainsKey(printer.Id)
                select UserChoice.For(now.Plan.QueueOf.GetValueOrDefault(printer.Id, name), printer.Profile),
            ];
        }

        var cluster = choices.Current.ClusterBehind(queue);
        if (now.Plan.Settings.Clusters.Any(line => line.Name.Equals(cluster, StringComparison.OrdinalIgnoreCase)))
        {
            return [new UserChoice(queue, cluster)];
        }

        // A queue whose printer is away is known only from what was stored for it.
        ImmutableArray<PrinterProfile> members = planned?.Members ?? recorded!.Members;
        var hidden = choices.Current.Hidden;
        return members.IsEmpty
            ? [.. choices.Current.Renamed.Where(choice => choice.IsFor(queue))]
            :
            [
                .. members.Select(member =>
                    hidden.FirstOrDefault(choice => choice.Covers(member.Identity)) ?? UserChoice.For(queue, member)
                ),
            ];
    }

    /// <summary>By the names that it had when it was hidden, or by those that it has now.</summary>
    private List<UserChoice> Hidden(string name, EngineState now)
    {
        var inQueue = now.Plan.WithHidden.GetValueOrDefault(name)?.Members.Select(member => member.Id).ToList() ?? [];
        var byPresentName =
            from entry in now.Plan.Hidden
            where
                inQueue.Contains(entry.Key)
                || (entry.Value.Device is not null && IsCalled(now.Registry.Find(entry.Key)?.Profile.Name ?? "", name))
            select entry.Value;
        return
        [
            .. choices
                .Current.Hidden.Where(choice => choice.IsFor(name) || IsCalled(choice.Name, name))
                .Union(byPresentName),
        ];
    }
}
