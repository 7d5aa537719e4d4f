namespace CupsBrowsed.NameLookup;

/// <summary>
/// The job attribute by which the backend marks a job that it holds for a changed key, with that key's fingerprint.
/// A job that starts with the mark was released by a person, which is their word that it may go to that key. The daemon
/// clears the mark when it releases the job itself.
/// </summary>
internal static class ChangedKeyMark
{
    public const string Name = "printer-changed-key";
    public const string Cleared = "none";
}
