using CupsBrowsed.Backend.Health;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Routing;

/// <summary>What speaks against a member that could print a job. A greater value is worse.</summary>
[Flags]
internal enum Rank
{
    First = 0,
    Standby = 1,

    /// <summary>Somebody would have to load the job's paper, which another member has.</summary>
    OtherPaper = 2,

    /// <summary>It would print the job, but not quite as asked.</summary>
    SecondBest = 4,
}

/// <summary>Orders the members that could print one job. A rank gets the job only while no better one works.</summary>
/// <param name="members">Those members.</param>
/// <param name="size">The job's paper, if it has a size.</param>
/// <param name="boundTo">The member that has a part of the job already, and keeps it while it works.</param>
internal sealed class Ranking(List<Candidate> members, string? size, string? boundTo = null)
{
    /// <summary>A printer that is waking up can print, and must not lose its job to one on standby.</summary>
    public static readonly TimeSpan StandbyPatience = TimeSpan.FromSeconds(5);

    /// <summary>What the members would leave out of the running job then does not count.</summary>
    public bool IsOfAnotherJob { get; init; }

    public Rank Of(Candidate member)
    {
        var rank = member.IsSecondBest && !IsOfAnotherJob ? Rank.SecondBest : Rank.First;
        if (member.Member.Id == boundTo && member.IsSound)
        {
            return rank;
        }

        rank |= member.Member.IsStandby ? Rank.Standby : Rank.First;
        return !MayHavePaper(member) && members.Exists(HasPaperOrHasYetToSay) ? rank | Rank.OtherPaper : rank;
    }

    /// <summary>The best rank that has a working member, and all above it. A busy member works.</summary>
    public List<Candidate> Eligible()
    {
        var ranked = members.ConvertAll(member => (Member: member, Rank: Of(member), Silence: member.MeasureSilence()));
        foreach (var rank in ranked.Select(one => one.Rank).Distinct().Order())
        {
            var patience = PatienceBefore(ranked.Where(one => one.Rank > rank).Select(one => one.Member));
            if (ranked.Exists(one => one.Rank == rank && (one.Member.IsSound || one.Silence < patience)))
            {
                return [.. ranked.Where(one => one.Rank <= rank).Select(one => one.Member)];
            }
        }

        return members;
    }

    /// <summary>Why a member is not eligible, worded to follow its name.</summary>
    public string Describe(Candidate member) =>
        Of(member) switch
        {
            >= Rank.SecondBest when member.Verdict.IsLastResort => $"does not list the paper size {size}",
            >= Rank.SecondBest => $"would print without {string.Join(", ", member.Workarounds.LeftOut)}",
            >= Rank.OtherPaper when member.LoadedSizes.IsEmpty => $"does not say that it has {size} loaded",
            >= Rank.OtherPaper => $"has no {size} loaded",
            _ => "is on standby",
        };

    /// <summary>How long a silent member is waited for, before these get the job.</summary>
    private TimeSpan PatienceBefore(IEnumerable<Candidate> worse) =>
        worse.MinBy(Of) switch
        {
            { Member.IsStandby: true } => StandbyPatience,
            { IsSecondBest: false, LoadedSizes.IsEmpty: true } => Balancer.Grace,
            _ => MemberMonitor.Stale,
        };

    private bool MayHavePaper(Candidate member) =>
        size is null
        || member.Member.Capabilities is not { } printer
        || HasPaperOrHasYetToSay(member)
        || (member.LoadedSizes.IsEmpty && LoadedMedia.DefaultSizeOf(printer) == size);

    private bool HasPaperOrHasYetToSay(Candidate member) =>
        member.LoadedSizes.IsEmpty ? !member.HasAnswered : member.LoadedSizes.Contains(size!);
}
