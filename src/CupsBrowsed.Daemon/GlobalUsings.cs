global using CupsBrowsed.NameLookup;
// A queue's settings: PPD options under "*Name", the rest as QueueAttributes spells them.
global using QueueOptions = System.Collections.Immutable.ImmutableSortedDictionary<string, string>;
