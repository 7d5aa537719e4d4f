using CupsBrowsed.Backend.Health;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Routing;

/// <summary>One member that is able to print the job, as the balancer sees it.</summary>
/// <param name="Id">The member.</param>
/// <param name="Condition">Whether it could take the job now.</param>
/// <param name="QueuedJobs">How many jobs it holds, if it says.</param>
/// <param name="Penalty">Counts against it: failures with this job, or no longer being announced.</param>
/// <param name="IsCupsQueue">Whether its state is a server's memory of a printer.</param>
internal sealed record MemberLoad(
    string Id,
    Condition Condition,
    int? QueuedJobs = null,
    int Penalty = 0,
    bool IsCupsQueue = false
)
{
    /// <inheritdoc cref="Cupsd.PrinterStatus.IsStoppedWithoutCause"/>
    public bool IsStoppedWithoutCause { get; init; }
}

/// <summary>Decides which member gets a job, or that it is better to wait.</summary>
internal static class Balancer
{
    /// <summary>How long a member keeps its turn while another is ready.</summary>
    public static readonly TimeSpan Grace = TimeSpan.FromMilliseconds(500);

    /// <summary>After this a job goes to a member whose state is probably stuck, if there is no better one.</summary>
    public static readonly TimeSpan Distrust = TimeSpan.FromSeconds(60);

    /// <summary>The members from the one after <paramref name="lastId"/> onwards, and round to it.</summary>
    public static IEnumerable<Member> InTurn(ImmutableArray<Member> members, string? lastId)
    {
        var next = members.Select(member => member.Id).ToList().IndexOf(lastId ?? "") + 1;
        return members.Skip(next).Concat(members.Take(next));
    }

    /// <summary>Whether a member in this condition should be given a job without more ado.</summary>
    public static bool IsFree(Condition condition, LoadBalancing balancing) =>
        condition == Condition.Idle || (condition == Condition.Busy && balancing == LoadBalancing.QueueOnServers);

    /// <param name="members">In the order of their turns.</param>
    /// <param name="balancing">The queue's policy.</param>
    /// <param name="boundTo">The member that has a part of this job already, or was given its password.</param>
    /// <param name="waited">How long the job has been looking for a member.</param>
    /// <returns>Null to wait.</returns>
    public static Choice? Choose(
        IReadOnlyList<MemberLoad> members,
        LoadBalancing balancing,
        string? boundTo,
        TimeSpan waited
    )
    {
        // With no other to turn to, the printer's own queue is the best place to wait.
        if (members is [{ Condition: Condition.Idle or Condition.Busy or Condition.Troubled } only])
        {
            return new Choice(only.Id, OutOfTurn: false);
        }

        var ranked = members.OrderBy(one => one.Penalty).ThenBy(one => one.Id != boundTo).ToList();
        var chosen = ranked.Find(one =>
            one.Condition == Condition.Idle || (one.Condition == Condition.Busy && one.Id == boundTo)
        );
        if (chosen is not null)
        {
            return new Choice(
                chosen.Id,
                ranked.TakeWhile(one => one != chosen).Any(one => one.Condition == Condition.Unknown)
            );
        }

        var busy = ranked.FindAll(one => one.Condition == Condition.Busy);
        chosen =
            balancing == LoadBalancing.QueueOnServers ? busy.MinBy(one => (one.Penalty, one.QueuedJobs ?? 1)) : null;
        if (chosen is null && waited >= Distrust)
        {
            // Some printers are for ever "processing".
            chosen = busy.Count > 0 ? busy.Find(one => one.QueuedJobs is null or 0) : ranked.Find(MayPrintAllTheSame);
        }

        return chosen is null ? null : new Choice(chosen.Id, ranked.Exists(one => one.Condition == Condition.Unknown));
    }

    /// <summary>A CUPS server keeps a printer's last complaint until its next job.</summary>
    private static bool MayPrintAllTheSame(MemberLoad member) =>
        member is { Condition: Condition.Troubled, IsCupsQueue: true } or { IsStoppedWithoutCause: true };
}

/// <param name="Id">The member.</param>
/// <param name="OutOfTurn">One yet to answer might be better, and is owed the <see cref="Balancer.Grace"/>.</param>
internal sealed record Choice(string Id, bool OutOfTurn);
